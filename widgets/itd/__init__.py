"""Views of the ITD rotations, and of training the classifier."""
