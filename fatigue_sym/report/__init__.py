"""One document model, what fills it, and the formats that it is written in."""
