/** The benchmark. It runs the distribution as a user would, and checks that each contender did the work that it is credited with. */
@NullMarked
package dev.stark.bench;

import org.jspecify.annotations.NullMarked;
