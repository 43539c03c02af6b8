/* OpenSim's function elements. */
#include "formats/opensim/osim_model.h"

xmlNode *dm_osim_find_function(const xmlNode *holder) {
    for (xmlNode *node = dm_xml_first(holder); node; node = dm_xml_next(node)) {
        char initial = *dm_xml_tag(node);
        if (dm_xml_is(node, "function"))
            return dm_xml_first(node);
        if (initial >= 'A' && initial <= 'Z') /* classes have capitals, and properties do not */
            return node;
    }
    return NULL;
}

static dm_status read_finite_list(const dm_xml *xml, const xmlNode *node, const char *tag,
                                  double **values, int *count, dm_error *error) {
    DM_TRY(dm_xml_list(xml, node, tag, values, count, error));
    return dm_xml_numbers(xml, node, tag, *values, *count, error);
}

static dm_status read_polynomial(const dm_xml *xml, const xmlNode *node, dm_function *function,
                                 dm_arena *arena, dm_error *error) {
    double identity[] = {1, 0}, *terms = identity;
    int count = dm_xml_is(node, "LinearFunction") ? 2 : 1;
    DM_TRY(read_finite_list(xml, node, "coefficients", &terms, &count, error));
    for (int i = 0; i < count / 2; i++) { /* OpenSim lists the highest power first */
        double swapped = terms[i];
        terms[i] = terms[count - 1 - i];
        terms[count - 1 - i] = swapped;
    }
    return dm_function_polynomial(function, terms, count, arena, error);
}

static dm_status read_spline(const dm_xml *xml, const xmlNode *node, dm_spline_kind kind,
                             dm_function *function, dm_arena *arena, dm_error *error) {
    double *x = NULL, *y = NULL;
    int x_count = 0, y_count = 0;
    DM_TRY(read_finite_list(xml, node, "x", &x, &x_count, error));
    DM_TRY(read_finite_list(xml, node, "y", &y, &y_count, error));
    if (x_count != y_count)
        return DM_BAD_XML(xml, node, error, "<x> has %d values and <y> has %d; make them equal",
                          x_count, y_count);
    dm_status status = dm_function_spline(function, kind, x, y, x_count, arena, error);
    if (status != DM_OK)
        dm_xml_locate(xml, node, error);
    return status;
}

static dm_status read_gcv_spline(const dm_xml *xml, const xmlNode *node, dm_function *function,
                                 dm_arena *arena, dm_error *error) {
    static const dm_spline_kind KINDS[] = {DM_SPLINE_LINEAR, DM_SPLINE_NATURAL_CUBIC,
                                           DM_SPLINE_NATURAL_QUINTIC, DM_SPLINE_NATURAL_HEPTIC};
    double half_order = 0, variance = 0;
    DM_TRY(dm_xml_numbers(xml, node, "half_order", &half_order, 1, error));
    DM_TRY(dm_xml_numbers(xml, node, "error_variance", &variance, 1, error));
    if (variance != 0 || half_order < 1 || half_order > DM_COUNT(KINDS))
        return DM_BAD_XML(xml, node, error,
                          "a GCVSpline needs a <half_order> of 1 to 4 and no smoothing; set "
                          "<error_variance> to 0, or use a SimmSpline");
    return read_spline(xml, node, KINDS[(int)half_order - 1], function, arena, error);
}

dm_status dm_osim_read_function(const dm_xml *xml, const xmlNode *node, dm_function *function,
                                dm_arena *arena, dm_error *error) {
    if (dm_xml_is(node, "Constant")) {
        double value = 0;
        DM_TRY(dm_xml_numbers(xml, node, "value", &value, 1, error));
        return dm_function_polynomial(function, &value, value != 0, arena, error);
    }
    if (dm_xml_is(node, "MultiplierFunction") && dm_osim_find_function(node)) {
        double factor = 1;
        DM_TRY(dm_xml_numbers(xml, node, "scale", &factor, 1, error));
        DM_TRY(dm_osim_read_function(xml, dm_osim_find_function(node), function, arena, error));
        return dm_function_multiply(function, factor, arena, error);
    }
    if (dm_xml_is(node, "LinearFunction") || dm_xml_is(node, "PolynomialFunction"))
        return read_polynomial(xml, node, function, arena, error);
    if (dm_xml_is(node, "SimmSpline") || dm_xml_is(node, "NaturalCubicSpline"))
        return read_spline(xml, node, DM_SPLINE_SIMM, function, arena, error);
    if (dm_xml_is(node, "PiecewiseLinearFunction"))
        return read_spline(xml, node, DM_SPLINE_LINEAR, function, arena, error);
    if (dm_xml_is(node, "GCVSpline"))
        return read_gcv_spline(xml, node, function, arena, error);
    return DM_BAD_XML(xml, node, error,
                      "a <%s> is not supported here; use a Constant, LinearFunction, "
                      "PolynomialFunction or SimmSpline",
                      dm_xml_tag(node));
}

dm_status dm_osim_multiply_function(dm_xml *xml, xmlNode *holder, double factor, dm_error *error) {
    xmlNode *function = dm_osim_find_function(holder);
    if (!function || factor == 1)
        return DM_OK;
    double scale = 1;
    if (dm_xml_is(function, "MultiplierFunction")) {
        DM_TRY(dm_xml_numbers(xml, function, "scale", &scale, 1, error));
    } else {
        xmlNode *inner = function;
        function = dm_xml_add(xml, inner->parent, "MultiplierFunction",
                              *dm_xml_name(inner) ? dm_xml_name(inner) : NULL);
        xmlNode *wrapper = dm_xml_add(xml, function, "function", NULL);
        if (!wrapper)
            return DM_NO_MEMORY(error);
        xmlUnlinkNode(inner);
        xmlUnsetProp(inner, BAD_CAST "name");
        xmlAddChild(wrapper, inner);
    }
    scale *= factor;
    dm_xml_set_numbers(xml, function, "scale", &scale, 1);
    return DM_OK;
}
