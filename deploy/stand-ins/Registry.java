import com.sun.net.httpserver.HttpServer;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import org.apache.kafka.clients.admin.Admin;

/** Stands in for Confluent's registry: it signs in to Kafka with that image's variables, then numbers the schemas it is sent. */
final class Registry {
    private static final String KAFKA = "SCHEMA_REGISTRY_KAFKASTORE_";

    public static void main(String[] arguments) throws Exception {
        Properties kafka = new Properties();
        System.getenv().forEach((name, value) -> {
            if (name.startsWith(KAFKA)) {
                kafka.put(name.substring(KAFKA.length()).toLowerCase(Locale.ROOT).replace('_', '.'), value);
            }
        });
        try (Admin admin = Admin.create(kafka)) {
            admin.describeCluster().clusterId().get();
        }

        URI listener = URI.create(System.getenv("SCHEMA_REGISTRY_LISTENERS"));
        HttpServer server = HttpServer.create(new InetSocketAddress(listener.getHost(), listener.getPort()), 0);
        List<String> schemas = new ArrayList<>();
        server.createContext("/subjects/", exchange -> {
            String schema = new String(exchange.getRequestBody().readAllBytes());
            if (!schemas.contains(schema)) {
                schemas.add(schema);
            }
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write("{\"id\":%d}".formatted(schemas.indexOf(schema) + 1).getBytes());
            exchange.close();
        });
        server.start();
    }
}
