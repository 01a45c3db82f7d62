"""Files of orbits: element sets, tables, and the inputs of DAS, DRAMA and STELA."""
