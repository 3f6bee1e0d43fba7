"""The envelope verdict: its spectrum, the kurtogram and the motion."""
