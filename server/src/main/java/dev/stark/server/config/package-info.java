/** {@code config.yml}, the options that win over it, and the logging that it sets up. */
@NullMarked
package dev.stark.server.config;

import org.jspecify.annotations.NullMarked;
