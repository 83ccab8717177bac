/**
 * The JSON that the server and its clients exchange: REST replies, and the frames of the node link. Programs read these
 * records through their accessors. Their constructors are for the server, and gain parameters as replies gain fields.
 */
@NullMarked
package dev.stark.protocol;

import org.jspecify.annotations.NullMarked;
