package database

import (
	"bytes"
	"crypto/sha256"
	"database/sql/driver"
	"encoding/binary"
	"errors"

	"modernc.org/sqlite"
)

// Neither database notices a flipped bit in a row, so each row carries a checksum of its content and of the keys
// that say whose it is. A row with none was written by format 1 after the migration, or had not ended before it.

const checksumBytes = 8

var errChecksum = errors.New("its checksum does not match")

// Checksum returns the start of the SHA-256 of some numbers, each in 8 bytes with the highest first, and then of
// some fields. Checksums are stored, and the migrations compute them too, so this must never change.
func Checksum(numbers []int64, fields ...[]byte) []byte {
	scratch := make([]byte, 0, sha256.Size)
	for _, number := range numbers {
		scratch = binary.BigEndian.AppendUint64(scratch, uint64(number))
	}
	hash := sha256.New()
	hash.Write(scratch)
	for _, field := range fields {
		hash.Write(field)
	}
	return hash.Sum(scratch[:0])[:checksumBytes]
}

// VerifyChecksum returns an error that names the damaged thing, unless a row has the checksum computed or has none.
func VerifyChecksum(noun string, stored, computed []byte) error {
	if stored != nil && !bytes.Equal(stored, computed) {
		return DamagedError(noun, errChecksum)
	}
	return nil
}

// SQLite has no SHA-256, so its migrations call this function.
func init() {
	const anyNumberOfArguments = -1
	sqlite.MustRegisterDeterministicScalarFunction("matchd_checksum", anyNumberOfArguments, checksumInSQL)
}

func checksumInSQL(_ *sqlite.FunctionContext, arguments []driver.Value) (driver.Value, error) {
	var numbers []int64
	var fields [][]byte
	for _, argument := range arguments {
		switch value := argument.(type) {
		case int64:
			numbers = append(numbers, value)
		case string:
			fields = append(fields, []byte(value))
		case []byte:
			fields = append(fields, value)
		default:
			return nil, nil //nolint:nilnil // the checksum of NULL is NULL
		}
	}
	return Checksum(numbers, fields...), nil
}
