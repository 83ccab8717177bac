package dev.stark.events.lifecycle;

import static java.util.Objects.requireNonNull;

import dev.stark.crypto.MasterKey;
import dev.stark.domain.input.TextDecoding;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * Where the master key comes from: {@code STARK_MASTER_KEY}, a file named by {@code STARK_MASTER_KEY_FILE}, or the output
 * of {@code STARK_MASTER_KEY_COMMAND}, which is how a KMS plugs in. A file or command is asked afresh each time.
 */
public final class MasterKeySource {
    public static final String VARIABLES = "STARK_MASTER_KEY, STARK_MASTER_KEY_FILE or STARK_MASTER_KEY_COMMAND";

    private static final List<String> NAMES =
            List.of("STARK_MASTER_KEY", "STARK_MASTER_KEY_FILE", "STARK_MASTER_KEY_COMMAND");
    private static final int MAX_BYTES = 4096;
    private static final Duration COMMAND_PATIENCE = Duration.ofSeconds(30);

    private final String variable;
    private final String value;

    private MasterKeySource(String variable, String value) {
        this.variable = variable;
        this.value = value;
    }

    public static Optional<MasterKeySource> in(Map<String, String> env) {
        List<String> set = NAMES.stream()
                .filter(name -> !env.getOrDefault(name, "").isBlank())
                .toList();
        if (set.size() > 1) {
            throw new StartupException(
                    String.join(" and ", set) + " are both set; the master key must come from one place");
        }
        return set.stream().findFirst().map(name -> new MasterKeySource(name, requireNonNull(env.get(name))));
    }

    public static MasterKeySource required(Map<String, String> env) {
        return in(env).orElseThrow(() -> new StartupException(
                "the master key is needed, in " + VARIABLES + "; a new one can be made with 'openssl rand -hex 32'"));
    }

    /** The text of a key file, as editors save it. */
    public static String passphraseIn(byte[] content, String name) {
        String text = content.length > MAX_BYTES
                ? ""
                : TextDecoding.decode(content).orElse("").stripTrailing();
        if (text.isEmpty()) {
            throw new StartupException(name + " must give the master key as text, of 1 to " + MAX_BYTES + " bytes");
        }
        return text;
    }

    public String variable() {
        return variable;
    }

    public MasterKey load() {
        return MasterKey.fromPassphrase(passphrase());
    }

    public String passphrase() {
        if (variable.equals(NAMES.get(0))) {
            return value;
        }
        try (InputStream in = variable.equals(NAMES.get(1)) ? Files.newInputStream(Path.of(value)) : runCommand()) {
            return passphraseIn(in.readNBytes(MAX_BYTES + 1), variable);
        } catch (IOException e) {
            throw new StartupException(
                    variable + " cannot be read" + (variable.equals(NAMES.get(1)) ? ": " + value : ""), e);
        }
    }

    private InputStream runCommand() throws IOException {
        Process process = new ProcessBuilder("/bin/sh", "-c", value)
                .redirectInput(new File("/dev/null"))
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (process.onExit()
                .completeOnTimeout(process, COMMAND_PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .join()
                .isAlive()) {
            process.destroyForcibly();
            throw new StartupException(variable + " did not end within " + COMMAND_PATIENCE.toSeconds() + " s");
        }
        if (process.exitValue() != 0) {
            throw new StartupException(variable + " exited with code " + process.exitValue());
        }
        return process.getInputStream();
    }
}
