"""`higai shake`: meshes of ground motion, from a fault or from station readings."""
