en: [discount, voucher]
es: [descuento]
