/* What `marshaller.py` calls. */

static Method methods[] = {
    {"encode", encode, ONE_ARGUMENT, NULL},
    {"encode_all", encode_all, ONE_ARGUMENT, NULL},
    {"decode", decode, ONE_ARGUMENT, NULL},
};

/* One of the methods, as a built-in function of this table. */
Object *fpl_bind(int method, Object *self) { return PyCFunction_NewEx(methods + method, self, NULL); }

/* What the marshaller would take a decimal for, if it has its limbs inside it. Otherwise `None`. */
Object *fpl_decimal_parts(const Decimal *decimal) {
    if (decimal->limbs != decimal->own_limbs) return held(NONE);
    return Py_BuildValue("(ninnnK)", decimal->hash, decimal->flags & (NEGATIVE | NOT_FINITE), decimal->exponent,
                         decimal->digits, decimal->limb_count, (unsigned long long)decimal->limbs[0]);
}
