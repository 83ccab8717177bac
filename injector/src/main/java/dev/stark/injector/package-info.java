/** Turns "pod placed" and "secret changed" into one signed delivery a pod, sealed to its node. */
@NullMarked
package dev.stark.injector;

import org.jspecify.annotations.NullMarked;
