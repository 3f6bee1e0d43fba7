"""Views of the spall size: the pooled pass, each pair, and the paper's filters."""
