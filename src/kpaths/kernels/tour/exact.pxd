from kpaths.kernels.tour.legs cimport Circuit
