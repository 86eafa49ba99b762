# Each emulated machine has a folder, and a line here that includes its local.mk.
include targets/executor/local.mk
include targets/psi3/local.mk
include targets/keio/local.mk
include targets/tuple/local.mk
include targets/multipsi/local.mk
