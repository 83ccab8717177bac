package dev.stark.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.protocol.Json;
import java.io.Console;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;

/** The process's streams and environment. All that is printed passes {@link #harmless}. */
public record Terminal(
        InputStream in, PrintWriter out, PrintWriter err, Map<String, String> env, Optional<Console> console) {
    public static Terminal ofProcess() {
        return new Terminal(
                System.in,
                writer(FileDescriptor.out),
                writer(FileDescriptor.err),
                System.getenv(),
                Optional.ofNullable(System.console()));
    }

    /** Spells out what a terminal would act on: control characters, and marks that reorder or break lines. */
    public static String harmless(String text) {
        StringBuilder safe = new StringBuilder(text.length());
        text.chars().forEach(c -> {
            boolean reorders = (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
            safe.append((Character.isISOControl(c) && c != '\t') || reorders ? "\\u%04x".formatted(c) : (char) c);
        });
        return safe.toString();
    }

    /** An empty variable counts as unset. */
    public Optional<String> variable(String name) {
        return Optional.ofNullable(env.get(name)).filter(value -> !value.isEmpty());
    }

    /** {@code ~/.stark}. Java's own idea of the home directory ignores $HOME. */
    public Path starkHome() {
        return Path.of(variable("HOME").orElseGet(() -> System.getProperty("user.home")), ".stark");
    }

    public void print(String line) {
        out.println(harmless(line));
    }

    /** For what is not the command's result. */
    public void note(String line) {
        err.println(harmless(line));
    }

    public void printJson(Object value) {
        Json.pretty(value).lines().forEach(this::print);
    }

    /** Reads without echo. The caller wipes the result. */
    public byte[] askHidden(String prompt, String otherWay) {
        char[] typed = console.orElseThrow(() -> CliFailure.invalid("there is no terminal to ask on; " + otherWay))
                .readPassword("%s", harmless(prompt));
        if (typed == null) {
            throw CliFailure.invalid("nothing was entered");
        }
        ByteBuffer encoded = ByteBuffer.allocate(typed.length * 3);
        boolean exact = CharBuffer.wrap(typed).chars().noneMatch(c -> c == '\uFFFD')
                && !UTF_8.newEncoder()
                        .encode(CharBuffer.wrap(typed), encoded, true)
                        .isError();
        byte[] bytes = Arrays.copyOf(encoded.array(), encoded.position());
        Arrays.fill(typed, '\0');
        Arrays.fill(encoded.array(), (byte) 0);
        if (!exact) {
            throw CliFailure.invalid("the terminal did not send UTF-8; " + otherWay);
        }
        return bytes;
    }

    private static PrintWriter writer(FileDescriptor stream) {
        return new PrintWriter(new OutputStreamWriter(new FileOutputStream(stream), UTF_8), true);
    }
}
