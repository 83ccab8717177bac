package dev.stark.cli.shell;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Options of the form {@code NAME=VALUE}. An error gives the option's place, as the text may be a password. */
public final class Pairs {
    private Pairs() {}

    /** @param separators the text is split at the first of any of these */
    public static Map<String, String> parse(String option, List<String> texts, String separators, String shape) {
        Map<String, String> pairs = new LinkedHashMap<>();
        for (int i = 0; i < texts.size(); i++) {
            String[] parts = texts.get(i).split("[" + separators + "]", 2);
            String which = texts.size() == 1 ? option : option + " number " + (i + 1);
            if (parts.length < 2 || parts[0].isEmpty()) {
                throw CliFailure.invalid(which + " must be written " + shape);
            }
            if (pairs.put(parts[0], parts[1]) != null) {
                throw CliFailure.invalid(which + " repeats the name of an earlier one");
            }
        }
        return pairs;
    }

    public static Map<String, String> labels(String option, List<String> texts) {
        return parse(option, texts, "=", "NAME=VALUE");
    }
}
