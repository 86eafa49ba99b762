# Each emulated machine has a folder, and a line here that includes its local.mk.
