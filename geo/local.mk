include geo/solid/local.mk
