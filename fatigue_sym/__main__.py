from fatigue_sym.cli import main

main()
