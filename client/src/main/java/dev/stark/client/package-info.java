/** The library for programs that use Stark Secrets. Start at {@link dev.stark.client.StarkClient}. */
@NullMarked
package dev.stark.client;

import org.jspecify.annotations.NullMarked;
