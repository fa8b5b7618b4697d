"""How much a fire emits: screens of stacked passes, their fluxes, and totals from radiative power."""
