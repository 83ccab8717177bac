package dev.stark.server.http;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.TlsPair;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.protocol.link.CertificatePins;
import dev.stark.server.config.ServerAddresses;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.storage.DataDirectory;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.SecureRandom;
import java.security.cert.Certificate;
import java.security.spec.ECGenParameterSpec;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.Optional;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.jspecify.annotations.Nullable;

/** The certificate that the server presents: the operator's, or one made at the first start for clients to pin. */
public final class ServerCertificate {
    /** It is trusted by its key and kept for good, so its dates must not depend on the clock at the first start. */
    private static final Instant VALID_FROM = Instant.parse("2000-01-01T00:00:00Z");

    private static final Instant VALID_UNTIL = Instant.parse("9999-12-31T23:59:59Z");

    private final Path certificateFile;
    private final Path keyFile;
    private final boolean generated;
    private volatile Loaded inUse;

    /** @param chain the certificate file's content, by which a change is noticed */
    private record Loaded(ByteBuffer chain, SSLContext context, String keyPin) {}

    private ServerCertificate(Path certificateFile, Path keyFile, boolean generated) throws IOException {
        this.certificateFile = certificateFile;
        this.keyFile = keyFile;
        this.generated = generated;
        this.inUse = load(Files.readAllBytes(certificateFile));
    }

    /** The operator's if there is one, else a generated one. Empty where the server speaks plain HTTP. */
    public static Optional<ServerCertificate> forAddress(
            InetSocketAddress address, ServerConfig.@Nullable Tls tls, Path generatedIn) throws IOException {
        Optional<ServerCertificate> given = given(tls);
        return given.isEmpty() && ServerAddresses.usesTls(address, tls) ? Optional.of(generated(generatedIn)) : given;
    }

    /** Empty if the configuration names no files. */
    public static Optional<ServerCertificate> given(ServerConfig.@Nullable Tls tls) throws IOException {
        return tls == null || tls.certificate() == null || tls.key() == null
                ? Optional.empty()
                : Optional.of(new ServerCertificate(Path.of(tls.certificate()), Path.of(tls.key()), false));
    }

    public static ServerCertificate generated(Path directory) throws IOException {
        Path certificate = directory.resolve("server.crt");
        Path key = directory.resolve("server.key");
        if (!DataDirectory.hasContent(certificate)) {
            DataDirectory.createDurably(directory);
            generate(certificate, key);
        }
        return new ServerCertificate(certificate, key, true);
    }

    public SSLContext context() {
        return inUse.context();
    }

    public String keyPin() {
        return inUse.keyPin();
    }

    public boolean isGenerated() {
        return generated;
    }

    /** For clients, who trust a given certificate by its authority. The other servers always go by the key. */
    public Optional<String> pin() {
        return generated ? Optional.of(keyPin()) : Optional.empty();
    }

    /** A new key comes with a new certificate, so only that is compared. After a failure the old pair stays in use. */
    boolean reloadIfChanged() throws IOException {
        byte[] chain = Files.readAllBytes(certificateFile);
        if (inUse.chain().equals(ByteBuffer.wrap(chain))) {
            return false;
        }
        inUse = load(chain);
        return true;
    }

    private Loaded load(byte[] pem) throws IOException {
        Faults faults = new Faults();
        try (Plaintext chain = Plaintext.owning(pem.clone());
                Plaintext key = Plaintext.owning(Files.readAllBytes(keyFile))) {
            TlsPair pair = TlsPair.parse(chain, key, certificateFile.toString(), keyFile.toString(), faults)
                    .orElseThrow(() -> new StartupException(
                            faults.rejection().orElseThrow().getMessage()));
            return new Loaded(
                    ByteBuffer.wrap(pem),
                    contextOf(pair),
                    CertificatePins.of(pair.chain().get(0)));
        }
    }

    private static SSLContext contextOf(TlsPair pair) throws IOException {
        try {
            char[] noPassword = new char[0];
            KeyStore store = KeyStore.getInstance("PKCS12");
            store.load(null, null);
            store.setKeyEntry("server", pair.key(), noPassword, pair.chain().toArray(Certificate[]::new));
            KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
            keys.init(store, noPassword);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), null, null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new StartupException("the server's certificate cannot be used: " + e.getMessage(), e);
        }
    }

    /** The certificate is written last, so that its presence means that both are whole. */
    private static void generate(Path certificate, Path key) throws IOException {
        try {
            KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
            generator.initialize(new ECGenParameterSpec("secp256r1"));
            KeyPair pair = generator.generateKeyPair();
            X500Name name = new X500Name("CN=Stark Secrets");

            GeneralName[] hosts = {
                new GeneralName(GeneralName.dNSName, "localhost"), new GeneralName(GeneralName.iPAddress, "127.0.0.1")
            };
            byte[] signed = new JcaX509v3CertificateBuilder(
                            name,
                            new BigInteger(127, new SecureRandom()),
                            Date.from(VALID_FROM),
                            Date.from(VALID_UNTIL),
                            name,
                            pair.getPublic())
                    .addExtension(Extension.subjectAlternativeName, false, new GeneralNames(hosts))
                    .build(new JcaContentSignerBuilder("SHA256withECDSA").build(pair.getPrivate()))
                    .getEncoded();
            PrivateFiles.write(key, pem("PRIVATE KEY", pair.getPrivate().getEncoded()));
            PrivateFiles.write(certificate, pem("CERTIFICATE", signed));
        } catch (GeneralSecurityException | OperatorCreationException e) {
            throw new IllegalStateException(e);
        }
    }

    private static byte[] pem(String label, byte[] der) {
        return "-----BEGIN %s-----\n%s\n-----END %1$s-----\n"
                .formatted(label, Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der))
                .getBytes(US_ASCII);
    }
}
