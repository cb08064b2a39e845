/* The part of CPython's stable ABI that the marshaller uses, so that Python's headers need not be installed.
 * `marshaller.py` checks that objects start as they do here. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef ptrdiff_t Size;
typedef struct Object {
    Size references;
    struct Object *type;
} Object;

typedef struct {
    const char *name;
    Object *(*function)(Object *self, Object *argument);
    int flags;
    const char *documentation;
} Method;
enum { ONE_ARGUMENT = 8 };

extern Object PyBytes_Type, PyDict_Type, PyFloat_Type, PyFrozenSet_Type, PyList_Type, PyLong_Type, PySet_Type;
extern Object PyTuple_Type, PyUnicode_Type, _Py_FalseStruct, _Py_NoneStruct, _Py_TrueStruct;
extern Object *PyExc_AttributeError, *PyExc_Exception;

void Py_IncRef(Object *), Py_DecRef(Object *), PyErr_Clear(void);
int PyErr_ExceptionMatches(Object *), PyType_IsSubtype(Object *, Object *);
Object *PyErr_Occurred(void), *PyErr_NoMemory(void), *PyCFunction_NewEx(Method *, Object *, Object *);

Object *PyObject_CallNoArgs(Object *), *PyObject_CallFunctionObjArgs(Object *, ...);
Object *PyObject_CallFunction(Object *, const char *, ...), *PyObject_CallMethodObjArgs(Object *, Object *, ...);
Object *PyObject_GetAttr(Object *, Object *), *PyObject_GetItem(Object *, Object *);
Object *PyObject_Str(Object *), *PySequence_List(Object *), *Py_BuildValue(const char *, ...);
int PySequence_Contains(Object *, Object *);

long long PyLong_AsLongLongAndOverflow(Object *, int *);
Object *PyLong_FromLongLong(long long);
double PyFloat_AsDouble(Object *);

int PyBytes_AsStringAndSize(Object *, char **, Size *);
Object *PyBytes_FromStringAndSize(const char *, Size), *PyBytes_FromObject(Object *);
const char *PyUnicode_AsUTF8AndSize(Object *, Size *);
Size PyUnicode_GetLength(Object *);
uint32_t PyUnicode_ReadChar(Object *, Size);
Object *PyUnicode_DecodeUTF8(const char *, Size, const char *), *PyUnicode_FromOrdinal(int);
Object *PyUnicode_FromFormat(const char *, ...);

Size PyList_Size(Object *), PyTuple_Size(Object *), PyDict_Size(Object *);
Object *PyList_New(Size), *PyList_GetItem(Object *, Size), *PyTuple_New(Size), *PyTuple_GetItem(Object *, Size);
Object *PyList_AsTuple(Object *);
int PyList_Append(Object *, Object *), PyTuple_SetItem(Object *, Size, Object *);
Object *PyDict_New(void), *PyDict_Copy(Object *), *PyDict_Items(Object *), *PyDict_GetItemWithError(Object *, Object *);
int PyDict_SetItem(Object *, Object *, Object *), PyDict_Next(Object *, Size *, Object **, Object **);
Object *PySet_New(Object *);
int PySet_Add(Object *, Object *);

#define NONE (&_Py_NoneStruct)
#define TRUE (&_Py_TrueStruct)
#define FALSE (&_Py_FalseStruct)

static inline Object *held(Object *object) {
    Py_IncRef(object);
    return object;
}

/* `decimal.Decimal` is not in any ABI. It is touched so only after `marshaller.py` has tried it on samples. */
typedef struct {
    Object head;
    Size hash;
    uint8_t flags;
    Size exponent, digits, limb_count, room;
    uint64_t *limbs, own_limbs[4];
} Decimal;
enum { NEGATIVE = 1, NOT_FINITE = 2 | 4 | 8 };
