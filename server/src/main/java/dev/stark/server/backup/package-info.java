/** Scheduled backups, {@code stark restore}, and replays of a backup file. */
@NullMarked
package dev.stark.server.backup;

import org.jspecify.annotations.NullMarked;
