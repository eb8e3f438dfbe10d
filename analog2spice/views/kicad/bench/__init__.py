"""The bench computer as a schematic from which a board can be laid out."""
