package dev.stark.api.route;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the route of a method and a path, for REST and the inbox. Where two paths fit, the one that is literal for longer wins. */
public final class Router {
    private static final Pattern UUID_FORM = Pattern.compile("[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}");

    private final List<Template> templates;

    public Router(List<Route> routes) {
        templates = routes.stream().collect(Collectors.groupingBy(Route::path)).entrySet().stream()
                // A brace sorts after every letter, so parameters are tried last.
                .sorted(Map.Entry.comparingByKey())
                .map(same -> new Template(
                        partsOf(same.getKey()),
                        same.getValue().stream().collect(Collectors.toMap(Route::method, route -> route))))
                .toList();
    }

    /** @param path decoded, without its query */
    public Optional<Match> find(String path) {
        List<String> parts = partsOf(path);
        for (Template template : templates) {
            if (template.fits(parts)) {
                return Optional.of(new Match(template.routes(), template.parameters(parts)));
            }
        }
        return Optional.empty();
    }

    /** @throws IllegalArgumentException if an escape is malformed */
    public static Map<String, List<String>> parseQuery(@Nullable String query) {
        Map<String, List<String>> parameters = new HashMap<>();
        if (query != null) {
            org.eclipse.jetty.util.UrlEncoded.decodeUtf8To(
                    query,
                    0,
                    query.length(),
                    (name, value) -> parameters
                            .computeIfAbsent(name, any -> new ArrayList<>())
                            .add(value),
                    false,
                    false,
                    false);
        }
        return parameters;
    }

    /** Slashes at the end are dropped. */
    @SuppressWarnings("StringSplitter")
    private static List<String> partsOf(String path) {
        return Arrays.asList(path.split("/"));
    }

    /** The routes of one path, by method, and what the path gave for their parameters. */
    public record Match(Map<String, Route> routes, Map<String, String> parameters) {}

    private record Template(List<String> parts, Map<String, Route> routes) {
        boolean fits(List<String> given) {
            if (given.size() != parts.size()) {
                return false;
            }
            for (int i = 0; i < parts.size(); i++) {
                if (!fits(parts.get(i), given.get(i))) {
                    return false;
                }
            }
            return true;
        }

        Map<String, String> parameters(List<String> given) {
            Map<String, String> parameters = new HashMap<>();
            for (int i = 0; i < parts.size(); i++) {
                String part = parts.get(i);
                if (part.startsWith("{")) {
                    parameters.put(part.substring(1, part.length() - 1), given.get(i));
                }
            }
            return parameters;
        }

        private static boolean fits(String part, String given) {
            if (part.equals("{id}")) {
                return UUID_FORM.matcher(given).matches();
            }
            return part.startsWith("{") ? !given.isEmpty() : part.equals(given);
        }
    }
}
