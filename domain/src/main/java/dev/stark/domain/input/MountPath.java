package dev.stark.domain.input;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An absolute path inside a pod, normalised, and compared by segment. */
public record MountPath(List<String> segments) {
    private static final int MAX_LENGTH = 1024;
    private static final Pattern SEGMENT = Pattern.compile("[A-Za-z0-9_.-]{1,255}");
    private static final Set<String> RESERVED = Set.of("proc", "dev", "sys", ".stark");

    public MountPath {
        segments = List.copyOf(segments);
    }

    /** For a path that has been checked before. */
    public static MountPath of(String path) {
        return parse("mountPath", path, new Faults())
                .orElseThrow(() -> new IllegalArgumentException("not a mount path"));
    }

    /** Returns the path normalised, or "" if it is missing or wrong, which is a fault. */
    public static String check(String field, @Nullable String path, Faults faults) {
        if (path == null) {
            faults.required(field, "is required");
            return "";
        }
        return parse(field, path, faults).map(MountPath::toString).orElse("");
    }

    static Optional<MountPath> parse(String field, String path, Faults faults) {
        if (!path.startsWith("/") || path.length() > MAX_LENGTH) {
            faults.invalid(field, "must be an absolute path of at most " + MAX_LENGTH + " characters");
            return Optional.empty();
        }
        List<String> segments = new ArrayList<>();
        for (String segment : path.split("/", -1)) {
            if (segment.equals("..")) {
                if (segments.isEmpty()) {
                    faults.invalid(field, "climbs above /");
                    return Optional.empty();
                }
                segments.remove(segments.size() - 1);
            } else if (!segment.isEmpty() && !segment.equals(".")) {
                if (!SEGMENT.matcher(segment).matches()) {
                    faults.invalid(field, "each part must be at most 255 letters, digits, '_', '.' or '-'");
                    return Optional.empty();
                }
                segments.add(segment);
            }
        }
        if (segments.isEmpty() || RESERVED.contains(segments.get(0))) {
            faults.invalid(field, "cannot be / or lie in /proc, /dev, /sys or /.stark");
            return Optional.empty();
        }
        return Optional.of(new MountPath(segments));
    }

    /** True if the two are the same or one lies inside the other. */
    public boolean overlaps(MountPath other) {
        int shared = Math.min(segments.size(), other.segments.size());
        return segments.subList(0, shared).equals(other.segments.subList(0, shared));
    }

    @Override
    public String toString() {
        return "/" + String.join("/", segments);
    }
}
