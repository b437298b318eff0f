"""The public objects that span several layers of the program."""
