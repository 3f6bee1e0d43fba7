"""General views of one signal: its levels, spectrum, STFT and outline."""
