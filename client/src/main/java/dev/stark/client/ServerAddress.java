package dev.stark.client;

import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/** Where a server is and how to recognise it. Plain HTTP is allowed on loopback only. */
public final class ServerAddress {
    private static final Pattern LOOPBACK = Pattern.compile("localhost|127(\\.\\d{1,3}){3}|\\[::1]");
    private static final Pattern PIN = Pattern.compile("[0-9a-f]{64}");

    private final URI url;
    private final @Nullable String pin;
    private final @Nullable Path authorities;

    private ServerAddress(URI url, @Nullable String pin, @Nullable Path authorities) {
        this.url = url;
        this.pin = pin;
        this.authorities = authorities;
    }

    /** Trusts the JVM's authorities. */
    public static ServerAddress of(String url) {
        URI parsed;
        try {
            parsed = new URI(url.strip().replaceAll("/+$", ""));
        } catch (URISyntaxException e) {
            parsed = URI.create("");
        }
        boolean plain = "http".equals(parsed.getScheme());
        if (!(plain || "https".equals(parsed.getScheme()))
                || parsed.getHost() == null
                || parsed.getPort() > 65535
                || parsed.getUserInfo() != null
                || parsed.getQuery() != null
                || parsed.getFragment() != null) {
            throw new IllegalArgumentException("the server's URL must look like https://HOST:PORT");
        }
        if (plain && !LOOPBACK.matcher(parsed.getHost()).matches()) {
            throw new IllegalArgumentException(
                    "tokens and values would cross the network in the clear to " + parsed + "; use https://");
        }
        return new ServerAddress(parsed, null, null);
    }

    /** Trusts only the key with this SHA-256, whatever name or dates its certificate has. */
    public ServerAddress pinned(String sha256) {
        String hex = sha256.strip().toLowerCase(Locale.ROOT);
        if (!PIN.matcher(hex).matches()) {
            throw new IllegalArgumentException("a pin is the 64 hex digits that the server prints when it starts");
        }
        return new ServerAddress(url, hex, null);
    }

    /** Trusts only the authorities in this PEM file. */
    public ServerAddress signedBy(Path pemFile) {
        return new ServerAddress(url, null, pemFile.toAbsolutePath());
    }

    public URI url() {
        return url;
    }

    /** A client that talks to this server alone: no proxy, no redirects. */
    public HttpClient newHttpClient() {
        HttpClient.Builder builder = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .connectTimeout(Duration.ofSeconds(10));
        try {
            if (url.getScheme().equals("http")) {
                // Never used, and much quicker to make than the default, which loads every authority.
                builder.sslContext(SSLContext.getInstance("TLS")).sslParameters(new SSLParameters());
            } else if (pin != null) {
                builder.sslContext(Trust.pinned(pin));
            } else if (authorities != null) {
                builder.sslContext(Trust.signedBy(authorities));
            }
        } catch (IOException | GeneralSecurityException e) {
            throw new IllegalArgumentException("no PEM certificate can be read from " + authorities, e);
        }
        return builder.build();
    }

    @Override
    public String toString() {
        return url.toString();
    }
}
