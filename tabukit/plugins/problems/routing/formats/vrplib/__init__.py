"""The reader of VRPLIB and TSPLIB files."""
