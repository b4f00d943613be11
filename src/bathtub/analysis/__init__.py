"""The whole job as one value; many groups; saving and loading."""
