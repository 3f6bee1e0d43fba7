"""Pages whose views need more wiring than their options."""
