include geo/algebra/local.mk
include geo/solid/local.mk
include geo/body/local.mk
include geo/collision/local.mk
include geo/picture/local.mk
include geo/binding/local.mk
include geo/irteus/local.mk
