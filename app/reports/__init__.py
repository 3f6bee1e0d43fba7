"""Reports: their content, their pictures (which need Qt), and the HTML or PDF file."""
