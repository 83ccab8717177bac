package dev.stark.protocol.link;

import java.util.Optional;

/**
 * A join token as people carry it: {@code SECRET} or {@code SECRET.PIN}. With the pin of the server's certificate in
 * it, the one string also tells the agent whom to trust.
 */
public record JoinTokenText(String secret, Optional<String> pin) {
    public static JoinTokenText parse(String text) {
        String[] parts = text.strip().split("\\.", 2);
        return new JoinTokenText(parts[0], parts.length == 2 ? Optional.of(parts[1]) : Optional.empty());
    }

    public String format() {
        return secret + pin.map(hash -> "." + hash).orElse("");
    }

    @Override
    public String toString() {
        return "[join token]";
    }
}
