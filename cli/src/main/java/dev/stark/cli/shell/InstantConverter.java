package dev.stark.cli.shell;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import picocli.CommandLine;

/** Reads a moment: with its offset, as a day or time in UTC, or as a duration before now. */
public final class InstantConverter implements CommandLine.ITypeConverter<Instant> {
    public static final String SHAPE = "2026-05-01T12:00:00Z, a date or time in UTC, or how long ago, as 2h";

    @Override
    public Instant convert(String text) {
        if (text.equals("now")) {
            return Instant.now();
        }
        if (!text.contains("-")) {
            return Instant.now().minus(new DurationConverter().convert(text));
        }
        String moment = text.length() == "2026-05-01".length() ? text + "T00:00" : text.replace(' ', 'T');
        TemporalAccessor parsed =
                DateTimeFormatter.ISO_DATE_TIME.parseBest(moment, OffsetDateTime::from, LocalDateTime::from);
        return parsed instanceof LocalDateTime local ? local.toInstant(ZoneOffset.UTC) : Instant.from(parsed);
    }
}
