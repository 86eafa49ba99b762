include geo/algebra/local.mk
include geo/solid/local.mk
include geo/binding/local.mk
