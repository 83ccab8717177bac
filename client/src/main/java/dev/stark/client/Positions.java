package dev.stark.client;

import static java.util.stream.Collectors.joining;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The writes that every request must see, whichever server takes it: the last few, and of each stream the furthest. */
final class Positions {
    private static final int MOST = 16;
    private static final Pattern FORM = Pattern.compile("([a-z0-9_-]{1,63}):([0-9]{1,18}):([0-9a-f]{8}):[0-9a-f]{16}");

    private final Map<String, Position> byStream = new LinkedHashMap<>();

    /** Takes them as {@link #header} gives them. What is malformed is left out. */
    synchronized void add(String positions) {
        for (String text : positions.split(",", -1)) {
            Matcher parts = FORM.matcher(text.strip());
            if (parts.matches()) {
                Position next = new Position(Long.parseLong(parts.group(2)), parts.group(3), parts.group());
                Position known = byStream.remove(parts.group(1));
                byStream.put(
                        parts.group(1),
                        known != null && known.log().equals(next.log()) && known.sequence() > next.sequence()
                                ? known
                                : next);
            }
            if (byStream.size() > MOST) {
                byStream.remove(byStream.keySet().iterator().next());
            }
        }
    }

    synchronized Optional<String> header() {
        return Optional.of(byStream.values().stream().map(Position::text).collect(joining(",")))
                .filter(all -> !all.isEmpty());
    }

    /** @param log differs after a restore, when sequence numbers go back */
    private record Position(long sequence, String log, String text) {}
}
