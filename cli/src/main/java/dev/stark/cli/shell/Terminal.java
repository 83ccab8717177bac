package dev.stark.cli.shell;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.protocol.Json;
import java.io.Console;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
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
        InputStream in,
        OutputStream stdout,
        OutputStream stderr,
        PrintWriter out,
        PrintWriter err,
        Map<String, String> env,
        Optional<Console> console,
        boolean outIsScreen,
        boolean errIsScreen) {
    public static Terminal ofProcess() {
        OutputStream stdout = new FileOutputStream(FileDescriptor.out);
        OutputStream stderr = new FileOutputStream(FileDescriptor.err);
        // Java cannot ask this of one stream, so the launcher says. Without it, both are taken for screens.
        String screens = System.getProperty("stark.screens", "12");
        return new Terminal(
                System.in,
                stdout,
                stderr,
                writer(stdout),
                writer(stderr),
                System.getenv(),
                Optional.ofNullable(System.console()),
                screens.contains("1"),
                screens.contains("2"));
    }

    /** Streams with no person behind them. */
    public static Terminal of(InputStream in, OutputStream stdout, OutputStream stderr, Map<String, String> env) {
        return new Terminal(in, stdout, stderr, writer(stdout), writer(stderr), env, Optional.empty(), false, false);
    }

    /** For a program's output: untouched into a file or a pipe, and harmless on a screen. */
    public OutputStream passOut() {
        return outIsScreen ? new EscapingOutput(out) : stdout;
    }

    public OutputStream passErr() {
        return errIsScreen ? new EscapingOutput(err) : stderr;
    }

    public OutputStream binaryOut() {
        if (outIsScreen) {
            throw CliFailure.invalid("this is not text; send it to a file or a pipe");
        }
        return stdout;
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

    /** A reader that has gone, as {@code head} does, ends a command that streams. */
    public void requireOpen() {
        if (out.checkError()) {
            throw new CliFailure(ExitCode.FAILED, "the output was closed");
        }
    }

    /** For what is not the command's result. */
    public void note(String line) {
        err.println(harmless(line));
    }

    public void warn(String line) {
        note("warning: " + line);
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

    private static PrintWriter writer(OutputStream stream) {
        return new PrintWriter(new OutputStreamWriter(stream, UTF_8), true);
    }
}
