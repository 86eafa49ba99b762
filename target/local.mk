# Each emulated machine has a folder, and a line here that includes its local.mk.
include target/executor/local.mk
include target/psi3/local.mk
include target/keio/local.mk
include target/tuple/local.mk
include target/multipsi/local.mk
