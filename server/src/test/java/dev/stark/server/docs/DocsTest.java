package dev.stark.server.docs;

import static dev.stark.server.docs.Manual.CHECKOUT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What the manual points to exists, and so do the pages that the code points to. */
class DocsTest {
    private static final String LINK = "]\\(((?!https?:)[^)]+)\\)";
    private static final Set<String> NOT_SOURCES = Set.of(".git", ".build", "target", "node_modules", "releases");

    /** Look like our types, but are Kubernetes' kinds, HTTP headers and the like. */
    private static final Set<String> OTHERS_NAMES = Set.of(
            "ConfigMap",
            "DaemonSet",
            "Deployment",
            "Endpoints",
            "Job",
            "LoadBalancer",
            "Namespace",
            "Never",
            "NodePort",
            "OOMKilled",
            "PersistentVolumeClaim",
            "Pod",
            "ReadWriteOncePod",
            "Secret",
            "Service",
            "StatefulSet");

    /** Every source file's text, by its path from the root. */
    private static final Map<String, String> SOURCES = new HashMap<>();

    @BeforeAll
    static void readTheSources() throws IOException {
        Files.walkFileTree(CHECKOUT, new SimpleFileVisitor<>() {
            @Override
            public FileVisitResult preVisitDirectory(Path directory, BasicFileAttributes attributes) {
                boolean skip = directory.getParent() != null
                        && NOT_SOURCES.contains(directory.getFileName().toString())
                        && !directory.toString().contains("/src/test/");
                return skip ? FileVisitResult.SKIP_SUBTREE : FileVisitResult.CONTINUE;
            }

            @Override
            public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) throws IOException {
                if (attributes.isRegularFile()) {
                    SOURCES.put(CHECKOUT.relativize(file).toString(), Files.readString(file, ISO_8859_1));
                }
                return FileVisitResult.CONTINUE;
            }
        });
    }

    @Test
    void everyLinkLeadsToAFileAndAHeading() throws IOException {
        List<String> broken = new ArrayList<>();
        for (String page : Manual.pages()) {
            for (String link : find(LINK, prose(page))) {
                String[] parts = link.split("#", 2);
                String target = parts[0].isEmpty()
                        ? page
                        : Path.of(page).resolveSibling(parts[0]).normalize().toString();
                if (!Files.exists(CHECKOUT.resolve(target))
                        || (parts.length == 2 && !anchors(target).contains(parts[1]))) {
                    broken.add(page + ": " + link);
                }
            }
        }
        assertThat(broken).isEmpty();
    }

    @Test
    void theReadmeLinksToEveryPage() throws IOException {
        List<String> pages = Manual.pages();
        assertThat(find(LINK, prose("README.md"))).containsAll(pages.subList(1, pages.size()));
    }

    @Test
    void everyTypeMethodPackageAndPathThatAPageNamesExists() throws IOException {
        Map<String, String> types = new HashMap<>();
        SOURCES.forEach((path, text) -> {
            if (path.endsWith(".java") || path.endsWith(".avdl")) {
                find("\\b(?:class|interface|record|enum) ([A-Z]\\w+)", text)
                        .forEach(type -> types.merge(type, text, String::concat));
            }
        });
        List<String> missing = new ArrayList<>();
        for (String page : Manual.pages()) {
            for (String name : find("`([^`\n]+)`", prose(page))) {
                if (!exists(name, types)) {
                    missing.add(page + ": " + name);
                }
            }
        }
        assertThat(missing).isEmpty();
    }

    @Test
    void everyPageThatTheCodeNamesExists() {
        List<String> missing = new ArrayList<>();
        SOURCES.forEach((path, text) -> find("\\b(docs/[\\w/-]+\\.md)", text).stream()
                .filter(page -> !SOURCES.containsKey(page))
                .forEach(page -> missing.add(path + ": " + page)));
        assertThat(missing).isEmpty();
    }

    /** True also for code that names nothing in the checkout, such as an option. {@code types} has the source of each type. */
    private static boolean exists(String name, Map<String, String> types) {
        if (name.matches("[A-Z]+[a-z]\\w*(\\.\\w+)?")) {
            String[] parts = name.split("\\.", 2);
            String source = types.get(parts[0]);
            return OTHERS_NAMES.contains(name)
                    || (source != null && (parts.length == 1 || source.matches("(?s).*\\b" + parts[1] + "\\b.*")));
        }
        if (name.matches("dev\\.stark(\\.[a-z]+)+")) {
            return SOURCES.keySet().stream().anyMatch(path -> path.contains(name.replace('.', '/') + "/"));
        }
        if (name.matches("[\\w-]+\\.(java|avdl|avsc)")) {
            return SOURCES.keySet().stream().anyMatch(path -> path.endsWith("/" + name));
        }
        if (name.matches("[\\w.-]+/[\\w./-]*") && !name.contains("target/")) {
            String top = name.substring(0, name.indexOf('/'));
            return !Files.isDirectory(CHECKOUT.resolve(top)) || Files.exists(CHECKOUT.resolve(name));
        }
        return true;
    }

    /** The headings' ids, as GitHub makes them. */
    private static List<String> anchors(String page) throws IOException {
        return find("(?m)^#+ (.*)$", prose(page)).stream()
                .map(heading -> heading.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\w -]", "")
                        .replace(' ', '-'))
                .toList();
    }

    private static String prose(String page) throws IOException {
        return Manual.read(page).replaceAll("(?s)```.*?```", "");
    }

    private static List<String> find(String regex, String text) {
        return Pattern.compile(regex)
                .matcher(text)
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
