-- Source fingerprint: f0712748c6d47066

-- Adds to what a customer owes. Returns 1 if that would pass the credit limit.
CREATE OR REPLACE PROCEDURE public.charge_customer(
    p_customer_id integer,
    p_amount numeric,
    INOUT return_status integer DEFAULT NULL
)
LANGUAGE plpgsql SECURITY DEFINER
SET search_path = public, pg_temp
AS $$
BEGIN
    p_amount := p_amount::numeric(19,4);
    UPDATE customer
    SET balance = balance + p_amount
    WHERE customer_id = p_customer_id AND balance + p_amount <= credit_limit;

    IF NOT FOUND THEN
        return_status := 1;
        RETURN;
    END IF;
    return_status := 0;
END;
$$;

REVOKE EXECUTE ON PROCEDURE public.charge_customer FROM PUBLIC;
