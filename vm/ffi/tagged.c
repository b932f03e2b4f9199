// Struct, union and enum specifiers, and their bodies.
#include "vm/ffi/parser.h"

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
static const bool has_bit_fields = false;
#else
static const bool has_bit_fields = true;
#endif

static int keyword_of(const CType *type) {
    if (type->is_enum) {
        return CTOKEN_ENUM;
    }
    return type->record->is_union ? CTOKEN_UNION : CTOKEN_STRUCT;
}

// `tag` is NULL for a type without one, which is known by a number.
static CType *new_tagged_type(const CParser *parser, int keyword, const CToken *tag) {
    static const char *const words[] = {"struct ", "union ", "enum "};
    lua_State *L = parser->L;
    lua_pushstring(L, words[keyword - CTOKEN_STRUCT]);
    if (tag != NULL) {
        clexer_push_text(&parser->lexer, tag);
    } else {
        lua_pushinteger(L, ++parser->state->untagged_count);
    }
    lua_concat(L, 2);
    const char *name = cstate_keep_string(L, parser->state);
    if (keyword != CTOKEN_ENUM) {
        return crecord_new(L, parser->state, name, keyword == CTOKEN_UNION);
    }
    CType *type = ctype_new(L, parser->state, CKIND_INT64, name);
    type->is_enum = true;
    return type;
}

static CType *resolve_tag(const CParser *parser, int keyword, const CToken *tag, bool has_body) {
    CType *type = cstate_find(parser->L, parser->state, CTABLE_TAGS, tag->text, tag->length);
    if (type == NULL) {
        if (!has_body && !parser->may_declare_tags) {
            clexer_error_about(&parser->lexer, "undeclared or implicit tag '%s'", tag);
        }
        type = new_tagged_type(parser, keyword, tag);
        type = cstate_insert(parser->L, parser->state, CTABLE_TAGS, tag->text, tag->length, type);
    }
    if (keyword_of(type) != keyword || (has_body && type->size != CTYPE_UNKNOWN)) {
        clexer_error_about(&parser->lexer, "attempt to redefine '%s'", tag);
    }
    return type;
}

static void read_bit_width(CParser *parser, CField *field) {
    const CType *type = field->type;
    if (!has_bit_fields) {
        clexer_error(&parser->lexer, "bit-fields are not supported on big-endian targets");
    }
    if ((!ctype_is_integer(type) && type->kind != CKIND_BOOL) || type->size == CTYPE_UNKNOWN) {
        clexer_error(&parser->lexer, "bit-field does not have an integer type");
    }
    uint64_t width = cparser_expression(parser).bits;
    if (width > (type->kind == CKIND_BOOL ? 1 : type->size * 8) || (width == 0 && field->name != NULL)) {
        clexer_error(&parser->lexer, "invalid bit-field width");
    }
    field->kind = CFIELD_BITS;
    field->bit_width = (uint8_t)width;
}

static CField *read_field(CParser *parser, const CSpecifiers *specifiers) {
    CLexer *lexer = &parser->lexer;
    CDeclarator declarator = {.type = specifiers->type, .attributes = specifiers->attributes};
    if (lexer->token.kind != ':') {
        declarator = cparser_declarator(parser, specifiers, CNAMING_REQUIRED);
    }
    const CType *type = declarator.type;
    CField *field = crecord_new_field(parser->L, declarator.type, declarator.name.text, declarator.name.length);
    if (specifiers->storage == CSTORAGE_STATIC) {
        field->kind = CFIELD_CONSTANT;
        field->constant = cparser_initializer(parser, &declarator);
    } else if (clexer_accept(lexer, ':')) {
        read_bit_width(parser, field);
        cparser_attributes(parser, &declarator.attributes);
    } else if (type->kind != CKIND_ARRAY && (type->size == CTYPE_UNKNOWN || ctype_variable_part(type) != NULL)) {
        clexer_error_about(lexer, "size of member '%s' is unknown", &declarator.name);
    }
    field->is_packed = declarator.attributes.is_packed;
    field->declared_alignment = declarator.attributes.alignment;
    return field;
}

// Without a declarator, a record is an anonymous member, and an enum gives the record its constants.
static CField *anonymous_members(const CParser *parser, const CSpecifiers *specifiers) {
    CType *type = specifiers->type;
    if (type->is_enum) {
        return parser->enumerators;
    }
    if (type->kind != CKIND_RECORD || type->size == CTYPE_UNKNOWN || type->record->is_complex ||
        type->record->is_opaque) {
        return NULL;
    }
    if (ctype_variable_part(type) != NULL) {
        clexer_error(&parser->lexer, "size of anonymous member is unknown");
    }
    CField *field = crecord_new_field(parser->L, type, NULL, 0);
    field->declared_alignment = specifiers->attributes.alignment;
    return field;
}

// Appends the members of one declaration, and returns the new end of the list.
static CField **read_members(CParser *parser, CField **tail) {
    CLexer *lexer = &parser->lexer;
    CSpecifiers specifiers = cparser_specifiers(parser);
    if (specifiers.storage != CSTORAGE_NONE && specifiers.storage != CSTORAGE_STATIC) {
        clexer_error(lexer, "a member cannot have this storage class");
    }
    if (lexer->token.kind == ';') {
        *tail = anonymous_members(parser, &specifiers);
        while (*tail != NULL) {
            tail = &(*tail)->next;
        }
    } else {
        do {
            *tail = read_field(parser, &specifiers);
            tail = &(*tail)->next;
        } while (clexer_accept(lexer, ','));
    }
    parser->enumerators = NULL;
    clexer_expect(lexer, ';');
    return tail;
}

static void read_record_body(CParser *parser, CType *type, CAttributes *attributes) {
    CLexer *lexer = &parser->lexer;
    CRecordBody body = {0};
    const CRecordBody *outer_scope = parser->scope;
    bool could_declare_tags = parser->may_declare_tags;
    parser->scope = &body;
    parser->enumerators = NULL;
    parser->may_declare_tags = true;
    for (CField **tail = &body.members; lexer->token.kind != '}';) {
        if (!clexer_accept(lexer, ';') && !cparser_static_assertion(parser)) {
            tail = read_members(parser, tail);
        }
    }
    parser->scope = outer_scope;
    parser->may_declare_tags = could_declare_tags;
    // Reading the next token may pass a `#pragma pack` that is not meant for this record.
    body.pack = lexer->pack;
    lua_Integer line = lexer->token.line;
    clexer_advance(lexer);
    cparser_attributes(parser, attributes);
    body.is_packed = attributes->is_packed;
    body.declared_alignment = attributes->alignment;
    const char *problem = crecord_define(parser->L, type, &body);
    if (problem != NULL) {
        cstate_error(parser->L, "%s at line %I", problem, line);
    }
}

// An enum is unsigned unless a value is negative, and as wide as an `int` unless it is packed or a value needs more.
static void complete_enum(const CParser *parser, CType *type, const CAttributes *attributes, bool is_signed,
                          uint64_t magnitudes) {
    size_t size = attributes->is_packed ? 1 : sizeof(int);
    if (attributes->mode_size != 0) {
        size = attributes->mode_size;
    }
    while (size < sizeof(uint64_t) && magnitudes >> (size * 8 - is_signed) != 0) {
        size *= 2;
    }
    if (type->size != CTYPE_UNKNOWN) {
        clexer_error(&parser->lexer, lua_pushfstring(parser->L, "attempt to redefine '%s'", type->name));
    }
    const CType *integer = ctype_integer(parser->state, size, !is_signed);
    ctype_complete(type, integer->kind, integer->size, integer->alignment, 0);
}

static CField *new_enumerator(const CParser *parser, CType *type, const CToken *name, uint64_t value, CField *next) {
    CField *field =
        crecord_new_field(parser->L, ctype_qualify(parser->L, type, CQUALIFIER_CONST), name->text, name->length);
    field->kind = CFIELD_CONSTANT;
    field->constant = value;
    field->next = next;
    return field;
}

static void read_enum_body(CParser *parser, CType *type, CAttributes *attributes) {
    CLexer *lexer = &parser->lexer;
    CConstant value = {0};
    uint64_t magnitudes = 0;
    bool is_signed = false;
    CField *enumerators = NULL;
    while (lexer->token.kind != '}') {
        CToken name = lexer->token;
        CAttributes unused = {0};
        if (!clexer_accept(lexer, CTOKEN_NAME)) {
            clexer_error(lexer, "identifier expected");
        }
        cparser_attributes(parser, &unused);
        if (clexer_accept(lexer, '=')) {
            value = cparser_expression(parser);
        }
        is_signed |= cparser_is_negative(value);
        magnitudes |= cparser_is_negative(value) ? ~value.bits : value.bits;
        cparser_declare(parser, &name, (CSymbol){.kind = CSYMBOL_CONSTANT, .type = type, .constant = value.bits});
        if (parser->scope != NULL) {
            enumerators = new_enumerator(parser, type, &name, value.bits, enumerators);
        }
        value.bits++;
        if (!clexer_accept(lexer, ',')) {
            break;
        }
    }
    clexer_expect(lexer, '}');
    cparser_attributes(parser, attributes);
    complete_enum(parser, type, attributes, is_signed, magnitudes);
    parser->enumerators = enumerators;
}

CType *cparser_tagged_type(CParser *parser) {
    CLexer *lexer = &parser->lexer;
    int keyword = lexer->token.kind;
    CAttributes attributes = {0};
    clexer_advance(lexer);
    cparser_attributes(parser, &attributes);
    CToken tag = lexer->token;
    bool has_tag = clexer_accept(lexer, CTOKEN_NAME);
    if (has_tag && lexer->token.kind != '{') {
        return resolve_tag(parser, keyword, &tag, false);
    }
    clexer_expect(lexer, '{');
    CType *type = has_tag ? resolve_tag(parser, keyword, &tag, true) : new_tagged_type(parser, keyword, NULL);
    parser->has_defined_type = true;
    cparser_enter(parser);
    if (keyword == CTOKEN_ENUM) {
        read_enum_body(parser, type, &attributes);
    } else {
        read_record_body(parser, type, &attributes);
    }
    cparser_leave(parser);
    return type;
}
