# What these headers declare keeps working in later releases. Every other header is private.
set(pim_public_headers
    model/base/pim-element.h
    model/base/pim-error.h
    model/base/pim-matrix.h
    model/propagation/pim-link-model.h
    model/propagation/pim-mirror.h
    model/propagation/pim-spectrum-loss-model.h
    model/solver/pim-solver.h
)
