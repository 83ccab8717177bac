package dev.stark.server.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The README and the pages under {@code docs/}, named by their paths from the root of the checkout. */
final class Manual {
    /** Maven runs a module's tests in the module's directory. */
    static final Path CHECKOUT = Path.of("..").toAbsolutePath().normalize();

    private static final Pattern EXAMPLE = Pattern.compile("""
            (?sx) (<!--\\ not\\ run:[^\\n]*-->\\n)?
            ```sh\\n (.*?) ```\\n
            (?: (?:(?!```|\\n\\#).)* ```text\\n (.*?) ``` )?
            """);

    private Manual() {}

    /** An {@code sh} block, and the {@code text} block that follows it in the same section, if any. */
    record Example(String commands, String output) {}

    static List<String> pages() throws IOException {
        try (Stream<Path> files = Files.walk(CHECKOUT.resolve("docs"))) {
            Stream<String> docs = files.map(file -> CHECKOUT.relativize(file).toString())
                    .filter(name -> name.endsWith(".md"))
                    .sorted();
            return Stream.concat(Stream.of("README.md"), docs).toList();
        }
    }

    static String read(String page) throws IOException {
        return Files.readString(CHECKOUT.resolve(page));
    }

    /** Leaves out a block that follows the comment {@code <!-- not run: REASON -->}. */
    static List<Example> examples(String page) throws IOException {
        return EXAMPLE.matcher(read(page))
                .results()
                .filter(block -> block.group(1) == null)
                .map(block -> new Example(block.group(2), block.group(3) == null ? "" : block.group(3)))
                .toList();
    }
}
