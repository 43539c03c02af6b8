#include "cli/serve.h"

#ifdef DM_HAS_SERVER

#include <microhttpd.h>
#include <netinet/in.h>
#include <string.h>

/* Another site's page could reach the loopback under a name of its own, by rebinding that. The
 * port is not compared, so that a tunnel may forward another. */
static bool is_asked_locally(struct MHD_Connection *connection) {
    const char *host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host");
    const char *const names[] = {"127.0.0.1", "localhost"};
    for (int i = 0; i < DM_COUNT(names) && host; i++) {
        const char *rest = host + (dm_text_starts_nocase(host, names[i]) ? strlen(names[i]) : 0);
        if (rest > host && (!*rest || (*rest == ':' && !rest[1 + strspn(rest + 1, "0123456789")])))
            return true;
    }
    return false;
}

static enum MHD_Result send_text(struct MHD_Connection *connection, unsigned status,
                                 const char *type, const char *text) {
    struct MHD_Response *response =
        MHD_create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_MUST_COPY);
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, "Content-Type", type);
    MHD_add_response_header(response, "Cache-Control", "no-store");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

/* It answers on the second call, once the request is whole, which keeps the connection open. */
static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *url,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **request) {
    DM_SCRATCH(scratch);
    dm_live_view *view = context;
    dm_buffer frame = {.arena = &scratch};
    (void)version, (void)upload;
    if (!is_asked_locally(connection))
        return send_text(connection, MHD_HTTP_FORBIDDEN, "text/plain",
                         "Open the address that densemark printed.\n");
    if (!dm_text_equal(method, "GET") && !dm_text_equal(method, "HEAD"))
        return send_text(connection, MHD_HTTP_METHOD_NOT_ALLOWED, "text/plain",
                         "The view takes only GET.\n");
    if (!*request || *upload_size > 0) {
        *request = view;
        *upload_size = 0;
        return MHD_YES;
    }
    if (dm_text_equal(url, "/"))
        return send_text(connection, MHD_HTTP_OK, "text/html; charset=utf-8", view->page.bytes);
    if (!dm_text_equal(url, "/frame"))
        return send_text(connection, MHD_HTTP_NOT_FOUND, "text/plain", "The view is at /.\n");
    dm_live_view_add_frame(view, &frame);
    return frame.failed ? MHD_NO
                        : send_text(connection, MHD_HTTP_OK, "application/json", frame.bytes);
}

static void stop(void *server) {
    MHD_stop_daemon(server);
}

dm_status cli_serve_check(dm_error *error) {
    (void)error;
    return DM_OK;
}

dm_status cli_serve(dm_live_view *view, int *port, dm_arena *arena, dm_error *error) {
    const unsigned most_connections = 32, idle_seconds = 30;
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)*port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct MHD_Daemon *server = MHD_start_daemon(
        MHD_USE_AUTO_INTERNAL_THREAD, (uint16_t)*port, NULL, NULL, answer, view,
        MHD_OPTION_SOCK_ADDR, &address, MHD_OPTION_CONNECTION_LIMIT, most_connections,
        MHD_OPTION_CONNECTION_TIMEOUT, idle_seconds, MHD_OPTION_END);
    if (!server)
        return DM_FAIL(error, DM_ERROR_SYSTEM,
                       "cannot serve the view on port %d; choose another --port, or 0 for any",
                       *port);
    *port = MHD_get_daemon_info(server, MHD_DAEMON_INFO_BIND_PORT)->port;
    return dm_arena_defer(arena, stop, server, error);
}

#else

dm_status cli_serve_check(dm_error *error) {
    return DM_BAD_ARGUMENT(error, "this densemark was built without libmicrohttpd, which --view "
                                  "needs; install libmicrohttpd-dev, and build it again");
}

dm_status cli_serve(dm_live_view *view, int *port, dm_arena *arena, dm_error *error) {
    (void)view, (void)port, (void)arena;
    return cli_serve_check(error);
}

#endif
