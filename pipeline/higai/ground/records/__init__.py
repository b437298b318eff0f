"""`higai record`: strong-motion files to intensity, SI, peaks and spectra."""
