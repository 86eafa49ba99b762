/* The versions of a class that a program has defined again with other slots.
 *
 * Instances and subclasses keep the layout that they were made with, so each version is a class of
 * its own to C and to compiled code. To the program they are one class: all answer with the methods
 * of the newest, compiled for each layout, and `derivedp` does not tell them apart.
 *
 * The versions share their properties, one of which lists them, so images keep that too. */
#ifndef EUS_CORE_VERSIONS_H
#define EUS_CORE_VERSIONS_H

#include "eus/core/class.h"

/* Makes `newer` the newest version of `older`, with its methods and properties. */
void eus_supersede_class(eus_context *ctx, eus_value older, eus_value newer);
eus_value eus_newest_version(eus_context *ctx, eus_value class_object);
/* The version of `ancestor` that the class is or inherits from, or EUS_NO_CLASS. */
uint32_t eus_inherited_version(eus_context *ctx, uint32_t index, uint32_t ancestor);

#endif
