/* Runs a recorded formula: a list of steps over numbered registers. See recording.py and function.py.
 *
 * A Program is checked once, when it is made, and never changes. Each call has its own registers, so threads can share
 * one. A call that is given anything but plain float64 data, or meets an item that fails a condition, returns None
 * (or False) and leaves the work to Python.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <string.h>

#include "trigonometry.h"

/* A batch runs this many items at a time, so that each step is a short loop that the compiler vectorises. */
#define LANES 32
/* Fewer items than this are quicker one by one. */
#define FEW 5
#define MAX_REGISTERS (1 << 22)
#define MAX_AXES 32
#define STACK_REGISTERS 1024

/* The loader picks the widest version that the processor has. Elsewhere, as on ARM, the baseline has vectors. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define WIDEST_OF(...) __attribute__((target_clones(__VA_ARGS__, "default")))
#else
#define WIDEST_OF(...)
#endif

/* Each operation: its name, its value for the operands a, b and c, and when the C library must give that instead. */
#define OPERATIONS(X)                                                   \
    X(add, a + b, 0, 0)                                                 \
    X(subtract, a - b, 0, 0)                                            \
    X(multiply, a * b, 0, 0)                                            \
    X(multiply_add, a * b + c, 0, 0)                                    \
    X(multiply_subtract, a * b - c, 0, 0)                               \
    X(subtract_product, c - a * b, 0, 0)                                \
    X(divide, a / b, 0, 0)                                              \
    X(negate, -a, 0, 0)                                                 \
    X(abs, fabs(a), 0, 0)                                               \
    X(less, a < b ? 1.0 : 0.0, 0, 0)                                    \
    X(less_or_equal, a <= b ? 1.0 : 0.0, 0, 0)                          \
    X(equal, a == b ? 1.0 : 0.0, 0, 0)                                  \
    X(both, a * b, 0, 0)                                                \
    X(either, a > b ? a : b, 0, 0)                                      \
    X(largest, b > a ? b : a, 0, 0)                                     \
    X(smallest, b < a ? b : a, 0, 0)                                    \
    X(where, a != 0.0 ? b : c, 0, 0)                                    \
    X(copysign, copysign(a, b), 0, 0)                                   \
    X(nearest_whole, rint(a), 0, 0)                                     \
    X(sqrt, sqrt(a), 0, 0)                                              \
    X(sin, sine(a, 0), IS_HUGE(a), sin(a))                              \
    X(cos, sine(a, 1), IS_HUGE(a), cos(a))                              \
    X(atan2, arctangent(a, b), !(fabs(a) + fabs(b) < 1e300), atan2(a, b))

#define AS_CODE(name, value, is_extreme, by_library) DO_##name,
enum { OPERATIONS(AS_CODE) OPERATION_COUNT };

typedef struct {
    int32_t operation, result, a, b, c;
} Step;

/* The registers hold the inputs, then the constants, and then what the steps work out. */
typedef struct {
    PyObject_HEAD
    Step *steps;
    double *constants;
    int32_t *results, *conditions;
    Py_ssize_t step_count, constant_count, result_count, condition_count, input_count, registers;
    Py_ssize_t axes, shape[MAX_AXES];
    PyObject *result_shape, *make_array;
} Program;

/* ---- Running ---- */

/* The switch is built with -fno-jump-tables: processors foresee plain branches better, which halves a step's time. */
static ALWAYS_INLINE void step_one(const Program *p, double *registers)
{
    for (const Step *s = p->steps, *end = s + p->step_count; s < end; s++) {
        const double a = registers[s->a], b = registers[s->b], c = registers[s->c];
        /* The sine and cosine of one angle share nearly all their work, which is a tenth of an FK call. */
        if (s->operation == DO_sin && s + 1 < end && s[1].operation == DO_cos && s[1].a == s->a && !IS_HUGE(a)) {
            registers[s[0].result] = sine(a, 0), registers[s[1].result] = sine(a, 1);
            s++;
            continue;
        }
        switch (__builtin_expect(s->operation, DO_multiply_add)) {
#define AS_ONE(name, value, is_extreme, by_library) \
    case DO_##name: registers[s->result] = (is_extreme) ? (by_library) : (value); break;
            OPERATIONS(AS_ONE)
        }
    }
}

#define FOR_EACH_LANE(statement)                      \
    for (int lane = 0; lane < LANES; lane++) {        \
        const double a = x[lane], b = y[lane], c = z[lane]; \
        (void)a, (void)b, (void)c;                    \
        statement;                                    \
    }

/* A step never writes to one of its own operands, which is what `restrict` promises. */
static ALWAYS_INLINE void step_lanes_once(int operation, double *restrict out, const double *restrict x,
                                          const double *restrict y, const double *restrict z)
{
    int64_t extremes = 0;
    switch (operation) {
#define AS_LANES(name, value, is_extreme, by_library)                              \
    case DO_##name:                                                                \
        FOR_EACH_LANE(out[lane] = (value); extremes += (is_extreme))               \
        if (extremes)                                                              \
            FOR_EACH_LANE(if (is_extreme) out[lane] = (by_library))                \
        break;
        OPERATIONS(AS_LANES)
    }
}

static ALWAYS_INLINE void step_lanes(const Program *p, double *registers)
{
    double(*row)[LANES] = (double(*)[LANES])registers;
    for (const Step *s = p->steps; s < p->steps + p->step_count; s++)
        step_lanes_once(s->operation, row[s->result], row[s->a], row[s->b], row[s->c]);
}

/* Where the items of one call come from and go to. Memory may be unaligned, so it is reached by memcpy alone. */
typedef struct {
    const char *in;
    char *out;
    Py_ssize_t count, out_stride;
    /* Each result's offset within an item, or NULL if they follow each other. */
    const char *offsets;
    /* How often the results may be fed back as the first inputs. That ends once every item's first one is set. */
    Py_ssize_t most_rounds;
} Job;

typedef double Four __attribute__((vector_size(32)));

static ALWAYS_INLINE int all_set(const double *values, Py_ssize_t count)
{
    int64_t unset = 0;
    for (Py_ssize_t i = 0; i < count; i++)
        unset += values[i] == 0.0;
    return !unset;
}

/* Stores the results of `used` items. Adding zero turns -0 into 0. */
static ALWAYS_INLINE void store(const Program *p, const Job *job, const double *registers, const Py_ssize_t lanes,
                                char *out, Py_ssize_t used)
{
    const Py_ssize_t stride = job->out_stride;
    Py_ssize_t i = 0;
    /* Four at a time where they follow each other, which takes an eighth off a cheap batch. */
    for (; !job->offsets && i + 4 <= p->result_count; i += 4) {
        const double *a = &registers[p->results[i] * lanes], *b = &registers[p->results[i + 1] * lanes];
        const double *c = &registers[p->results[i + 2] * lanes], *d = &registers[p->results[i + 3] * lanes];
        for (Py_ssize_t lane = 0; lane < used; lane++) {
            const Four four = (Four){a[lane], b[lane], c[lane], d[lane]} + 0.0;
            memcpy(out + lane * stride + 8 * i, &four, 32);
        }
    }
    for (; i < p->result_count; i++) {
        const double *values = &registers[p->results[i] * lanes];
        int32_t offset = (int32_t)(8 * i);
        if (job->offsets)
            memcpy(&offset, job->offsets + 4 * i, 4);
        for (Py_ssize_t lane = 0; lane < used; lane++) {
            const double value = values[lane] + 0.0;
            memcpy(out + lane * stride + offset, &value, 8);
        }
    }
}

/* Runs `used` items from `first` on, in registers of `lanes` values each. Returns whether all met the conditions. */
static ALWAYS_INLINE int run_group(const Program *p, const Job *job, double *registers, const Py_ssize_t lanes,
                                   Py_ssize_t first, Py_ssize_t used)
{
    const Py_ssize_t inputs = p->input_count;
    const char *const in = job->in + first * inputs * 8;
    /* Spare lanes repeat the last item, so that they hold nothing undefined. */
    for (Py_ssize_t i = 0; i < inputs; i++)
        for (Py_ssize_t lane = 0; lane < lanes; lane++)
            memcpy(&registers[i * lanes + lane], in + 8 * (Py_MIN(lane, used - 1) * inputs + i), 8);
    for (Py_ssize_t round = 1;; round++) {
        lanes == 1 ? step_one(p, registers) : step_lanes(p, registers);
        for (Py_ssize_t i = 0; i < p->condition_count; i++)
            if (!all_set(&registers[p->conditions[i] * lanes], lanes))
                return 0;
        if (round >= job->most_rounds || all_set(&registers[p->results[0] * lanes], lanes))
            break;
        /* By way of the spare rows at the end, since a result may itself be an input. */
        double *spare = &registers[p->registers * lanes];
        for (Py_ssize_t i = 0; i < p->result_count; i++)
            memcpy(&spare[i * lanes], &registers[p->results[i] * lanes], 8 * lanes);
        memcpy(registers, spare, 8 * lanes * p->result_count);
    }
    store(p, job, registers, lanes, job->out + first * job->out_stride, used);
    return 1;
}

static ALWAYS_INLINE int run_groups(const Program *p, const Job *job, double *registers, const Py_ssize_t lanes)
{
    for (Py_ssize_t i = 0; i < p->constant_count; i++)
        for (Py_ssize_t lane = 0; lane < lanes; lane++)
            registers[(p->input_count + i) * lanes + lane] = p->constants[i];
    Py_ssize_t first = 0;
    for (; first + lanes <= job->count; first += lanes)
        if (!run_group(p, job, registers, lanes, first, lanes))
            return 0;
    return first == job->count || run_group(p, job, registers, lanes, first, job->count - first);
}

WIDEST_OF("avx2") static int run_one_by_one(const Program *p, const Job *job, double *registers)
{
    return run_groups(p, job, registers, 1);
}

WIDEST_OF("avx512f", "avx2") static int run_in_lanes(const Program *p, const Job *job, double *registers)
{
    return run_groups(p, job, registers, LANES);
}

/* Returns 1 if the job is done, 0 if it is left to Python, and -1 with an exception. */
static int run_job(const Program *p, const Job *job)
{
    const Py_ssize_t lanes = job->count < FEW ? 1 : LANES;
    const Py_ssize_t size = (p->registers + (job->most_rounds > 1 ? p->result_count : 0)) * lanes;
    double on_stack[STACK_REGISTERS];
    if (lanes == 1 && size <= STACK_REGISTERS)
        return run_one_by_one(p, job, on_stack);
    char *memory = PyMem_RawMalloc(8 * (size_t)size + 64);
    if (!memory)
        return PyErr_NoMemory(), -1;
    double *registers = (double *)(memory + (-(uintptr_t)memory & 63));
    int done;
    Py_BEGIN_ALLOW_THREADS
    done = lanes == 1 ? run_one_by_one(p, job, registers) : run_in_lanes(p, job, registers);
    Py_END_ALLOW_THREADS
    PyMem_RawFree(memory);
    return done;
}

/* ---- Python's side ---- */

/* Contiguous doubles in this machine's byte order, or else 0, with no exception. */
static int get_doubles(PyObject *object, Py_buffer *view, int flags)
{
    if (!PyObject_CheckBuffer(object))
        return 0;
    if (PyObject_GetBuffer(object, view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | flags) < 0)
        return PyErr_Clear(), 0;
    if (view->format && !strcmp(view->format, "d") && view->itemsize == 8 && (view->shape || !view->ndim))
        return 1;
    return PyBuffer_Release(view), 0;
}

/* One item: a list or tuple of floats, copied to `values`. */
static int get_floats(const Program *p, PyObject *object, double *values)
{
    if (!(PyList_CheckExact(object) || PyTuple_CheckExact(object)) || p->axes != 1)
        return 0;
    if (PySequence_Fast_GET_SIZE(object) != p->input_count || p->input_count > STACK_REGISTERS)
        return 0;
    for (Py_ssize_t i = 0; i < p->input_count; i++) {
        PyObject *item = PySequence_Fast_GET_ITEM(object, i);
        if (!PyFloat_Check(item))
            return 0;
        values[i] = PyFloat_AS_DOUBLE(item);
    }
    return 1;
}

/* How many items a buffer holds, or -1 if its last axes are not those of an item. */
static Py_ssize_t count_items(const Program *p, const Py_buffer *view)
{
    const Py_ssize_t batch_axes = view->ndim - p->axes;
    for (Py_ssize_t axis = 0; axis < p->axes; axis++)
        if (batch_axes < 0 || view->shape[batch_axes + axis] != p->shape[axis])
            return -1;
    return p->input_count ? view->len / (8 * p->input_count) : -1;
}

/* Runs the job into a new array, with the `batch` axes before those of a result. */
static PyObject *run_into_new(const Program *p, Job *job, const Py_ssize_t *batch, Py_ssize_t batch_axes)
{
    const Py_ssize_t result_axes = PyTuple_GET_SIZE(p->result_shape);
    PyObject *shape = batch_axes ? PyTuple_New(batch_axes + result_axes) : Py_NewRef(p->result_shape);
    for (Py_ssize_t axis = 0; shape && batch_axes && axis < batch_axes + result_axes; axis++) {
        PyObject *length = axis < batch_axes ? PyLong_FromSsize_t(batch[axis])
                                             : Py_NewRef(PyTuple_GET_ITEM(p->result_shape, axis - batch_axes));
        if (length)
            PyTuple_SET_ITEM(shape, axis, length);
        else
            Py_CLEAR(shape);
    }
    PyObject *result = shape ? PyObject_CallOneArg(p->make_array, shape) : NULL;
    Py_XDECREF(shape);
    Py_buffer view;
    if (!result || PyObject_GetBuffer(result, &view, PyBUF_WRITABLE) < 0)
        return Py_XDECREF(result), NULL;
    job->out = view.buf, job->out_stride = 8 * p->result_count;
    const int done = view.len / job->out_stride == job->count ? run_job(p, job) : 0;
    PyBuffer_Release(&view);
    if (done > 0)
        return result;
    Py_DECREF(result);
    return done < 0 ? NULL : Py_NewRef(Py_None);
}

static PyObject *Program_run(PyObject *self, PyObject *items)
{
    const Program *p = (Program *)self;
    double floats[STACK_REGISTERS];
    Job job = {.in = (const char *)floats, .count = 1};
    if (get_floats(p, items, floats))
        return run_into_new(p, &job, NULL, 0);
    Py_buffer view;
    if (!get_doubles(items, &view, 0))
        Py_RETURN_NONE;
    job.in = view.buf, job.count = count_items(p, &view);
    PyObject *result = job.count < 0 ? Py_NewRef(Py_None) : run_into_new(p, &job, view.shape, view.ndim - p->axes);
    PyBuffer_Release(&view);
    return result;
}

static PyObject *Program_repeat(PyObject *self, PyObject *arguments)
{
    const Program *p = (Program *)self;
    PyObject *states;
    Job job = {.out_stride = 8 * p->input_count};
    Py_buffer view;
    if (!PyArg_ParseTuple(arguments, "On", &states, &job.most_rounds))
        return NULL;
    if (p->result_count > p->input_count || job.most_rounds < 1 || !get_doubles(states, &view, PyBUF_WRITABLE))
        Py_RETURN_FALSE;
    job.in = job.out = view.buf, job.count = count_items(p, &view);
    const int done = job.count < 0 ? 0 : run_job(p, &job);
    PyBuffer_Release(&view);
    return done < 0 ? NULL : PyBool_FromLong(done);
}

static PyObject *Program_write(PyObject *self, PyObject *const *arguments, Py_ssize_t count)
{
    const Program *p = (Program *)self;
    if (count != 3 || !PyBytes_CheckExact(arguments[0]) || PyBytes_GET_SIZE(arguments[0]) != 4 * p->result_count)
        return PyErr_SetString(PyExc_TypeError, "write takes an offset for each result, floats and a buffer"), NULL;
    double floats[STACK_REGISTERS];
    Py_buffer view;
    if (PyObject_GetBuffer(arguments[2], &view, PyBUF_WRITABLE) < 0)
        return NULL;
    Job job = {.in = (const char *)floats, .out = view.buf, .count = 1, .offsets = PyBytes_AS_STRING(arguments[0])};
    int done = get_floats(p, arguments[1], floats);
    for (Py_ssize_t i = 0; done && i < p->result_count; i++) {
        int32_t offset;
        memcpy(&offset, job.offsets + 4 * i, 4);
        done = offset >= 0 && offset <= view.len - 8;
    }
    done = done ? run_job(p, &job) : 0;
    PyBuffer_Release(&view);
    return done < 0 ? NULL : PyBool_FromLong(done);
}

/* ---- Making and checking ---- */

/* A copy of `bytes` as items of `size`, or NULL. */
static void *copy_of(PyObject *bytes, Py_ssize_t size, Py_ssize_t *count)
{
    const Py_ssize_t length = PyBytes_GET_SIZE(bytes);
    void *copy = length % size ? NULL : PyMem_Malloc(length + 1);
    *count = length / size;
    return copy ? memcpy(copy, PyBytes_AS_STRING(bytes), length) : NULL;
}

static int take_shape(Program *p, PyObject *shape)
{
    p->axes = PyTuple_GET_SIZE(shape), p->input_count = 1;
    for (Py_ssize_t axis = 0; axis < p->axes; axis++) {
        const Py_ssize_t length = axis < MAX_AXES ? PyLong_AsSsize_t(PyTuple_GET_ITEM(shape, axis)) : -1;
        if (length < 0 || length > MAX_REGISTERS || (int64_t)length * p->input_count > MAX_REGISTERS)
            return 0;
        p->shape[axis] = length, p->input_count *= length;
    }
    return 1;
}

/* Every register that is read exists and has been written, and no step writes to an input, a constant or an operand. */
static int is_sound(const Program *p)
{
    const Py_ssize_t given = p->input_count + p->constant_count;
    if (p->registers < given || p->registers > MAX_REGISTERS || p->result_count < 1 || p->result_count > MAX_REGISTERS)
        return 0;
    char *written = PyMem_Calloc(p->registers + 1, 1);
    if (!written)
        return 0;
    memset(written, 1, given);
#define READABLE(index) ((index) >= 0 && (index) < p->registers && written[index])
    int sound = 1;
    for (const Step *s = p->steps; sound && s < p->steps + p->step_count; s++) {
        sound = s->operation >= 0 && s->operation < OPERATION_COUNT && READABLE(s->a) && READABLE(s->b) &&
                READABLE(s->c) && s->result >= given && s->result < p->registers && s->result != s->a &&
                s->result != s->b && s->result != s->c;
        if (sound)
            written[s->result] = 1;
    }
    for (Py_ssize_t i = 0; i < p->result_count; i++)
        sound = sound && READABLE(p->results[i]);
    for (Py_ssize_t i = 0; i < p->condition_count; i++)
        sound = sound && READABLE(p->conditions[i]);
    PyMem_Free(written);
    return sound;
}

static PyObject *Program_new(PyTypeObject *type, PyObject *arguments, PyObject *keywords)
{
    PyObject *steps, *constants, *results, *conditions, *shape, *result_shape, *make_array;
    Py_ssize_t registers;
    (void)keywords;
    if (!PyArg_ParseTuple(arguments, "SSSSnO!O!O", &steps, &constants, &results, &conditions, &registers,
                          &PyTuple_Type, &shape, &PyTuple_Type, &result_shape, &make_array))
        return NULL;
    Program *p = (Program *)type->tp_alloc(type, 0);
    if (!p)
        return NULL;
    p->registers = registers, p->result_shape = Py_NewRef(result_shape), p->make_array = Py_NewRef(make_array);
    p->steps = copy_of(steps, sizeof(Step), &p->step_count);
    p->constants = copy_of(constants, 8, &p->constant_count);
    p->results = copy_of(results, 4, &p->result_count);
    p->conditions = copy_of(conditions, 4, &p->condition_count);
    if (p->steps && p->constants && p->results && p->conditions && take_shape(p, shape) && is_sound(p))
        return (PyObject *)p;
    Py_DECREF(p);
    PyErr_SetString(PyExc_ValueError, "this is not a sound program");
    return NULL;
}

static void Program_free(PyObject *self)
{
    Program *p = (Program *)self;
    PyMem_Free(p->steps), PyMem_Free(p->constants), PyMem_Free(p->results), PyMem_Free(p->conditions);
    Py_XDECREF(p->result_shape);
    Py_XDECREF(p->make_array);
    Py_TYPE(self)->tp_free(self);
}

static PyMethodDef methods[] = {
    {"run", Program_run, METH_O, "run(items): a new array of the results, or None."},
    {"repeat", Program_repeat, METH_VARARGS, "repeat(states, most): feed back the results in place; False if not."},
    {"write", (PyCFunction)(void (*)(void))Program_write, METH_FASTCALL,
     "write(offsets, floats, buffer): put one item's results into a buffer; False if not."},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject ProgramType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "rmc_kinematics._evaluator.Program",
    .tp_doc = "Program(steps, constants, results, conditions, registers, shape, result_shape, make_array)",
    .tp_basicsize = sizeof(Program),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = Program_new,
    .tp_dealloc = Program_free,
    .tp_methods = methods,
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "rmc_kinematics._evaluator", .m_size = -1};

PyMODINIT_FUNC PyInit__evaluator(void)
{
#define AS_FORMAT(name, value, is_extreme, by_library) "s"
#define AS_NAME(name, value, is_extreme, by_library) , #name
    PyObject *names = Py_BuildValue("(" OPERATIONS(AS_FORMAT) ")" OPERATIONS(AS_NAME));
    PyObject *module = names ? PyModule_Create(&definition) : NULL;
    if (module && (PyModule_AddType(module, &ProgramType) < 0 || PyModule_AddObjectRef(module, "OPERATIONS", names) < 0))
        Py_CLEAR(module);
    Py_XDECREF(names);
    return module;
}
