package dev.stark.agent.volume;

import static java.util.stream.Collectors.joining;

import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.stream.IntStream;

/** The nine permission bits, as a tar holds them and as Java does. Set-id and sticky bits are not carried. */
final class FileModes {
    private static final String ALL = "rwxrwxrwx";

    private FileModes() {}

    static int bitsOf(Set<PosixFilePermission> permissions) {
        return Integer.parseInt(
                PosixFilePermissions.toString(permissions)
                        .replaceAll("[rwx]", "1")
                        .replace('-', '0'),
                2);
    }

    static Set<PosixFilePermission> permissionsOf(int bits) {
        return PosixFilePermissions.fromString(IntStream.range(0, ALL.length())
                .mapToObj(i -> (bits & (0400 >> i)) == 0 ? "-" : ALL.substring(i, i + 1))
                .collect(joining()));
    }
}
