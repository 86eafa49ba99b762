/* The one place where the core learns of the layers above it. */
#include "eus/core/registry.h"

const eus_module eus_modules[] = {
    {.name = "core", .at_start = true, .source = "lib/core.l"},
    {.name = "geo", .at_start = true, .source = "lib/geo.l"},
    {.name = "pixels"},
    {.name = "scene"},
    {.name = "viewer"},
    {.name = "irteus", .source = "lib/irteus/stand-ins.l", .packages = {"GL", "X", "IMAGE"}},
    {.name = "ros", .source = "ros/lisp/roseus.l", .packages = {"ROS", "TF"}},
    {.name = "executor", .source = "targets/executor/executor.l"},
    {.name = "psi3", .target = true, .source = "targets/psi3/psi3.l"},
    {.name = "keio", .target = true, .source = "targets/keio/keio.l"},
    {.name = "tuple", .target = true, .source = "targets/tuple/tuple.l", .packages = {"TUPLE"}},
    {.name = "multipsi",
     .target = true,
     .source = "targets/multipsi/multipsi.l",
     .packages = {"PSI"}},
    {.name = NULL},
};
