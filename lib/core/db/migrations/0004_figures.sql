CREATE TRIGGER action_log_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON action_log
FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
--> statement-breakpoint
CREATE FUNCTION to_usd(amount numeric, decimals int) RETURNS numeric
LANGUAGE sql IMMUTABLE AS $$ SELECT trunc(amount * 10::numeric ^ (18 - decimals)) $$;
--> statement-breakpoint
CREATE FUNCTION add_figures(who text, at timestamptz, earned numeric, spent numeric, status int) RETURNS void
LANGUAGE sql AS $$
  INSERT INTO hourly_figures (account, hour, earned, spent, calls, failures)
  VALUES (who, date_trunc('hour', at, 'UTC'), earned, spent, (status IS NOT NULL)::int, coalesce(status >= 400, false)::int)
$$;
--> statement-breakpoint
-- A reorg takes a payment out of 'settled' again, so these two count in both directions.
CREATE FUNCTION count_earned() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM add_figures(NEW.seller, NEW.created_at,
    to_usd(NEW.amount, NEW.decimals) * CASE NEW.status WHEN 'settled' THEN 1 ELSE -1 END, 0, NULL);
  RETURN NULL;
END $$;
--> statement-breakpoint
CREATE TRIGGER count_earned AFTER UPDATE OF status ON payments FOR EACH ROW
WHEN (NEW.seller IS NOT NULL AND (OLD.status = 'settled') <> (NEW.status = 'settled'))
EXECUTE FUNCTION count_earned();
--> statement-breakpoint
CREATE FUNCTION count_spent() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM add_figures(account, NEW.created_at,
    0, to_usd(NEW.amount, NEW.decimals) * CASE NEW.status WHEN 'spent' THEN 1 ELSE -1 END, NULL)
  FROM metered_keys WHERE id = NEW.key_id;
  RETURN NULL;
END $$;
--> statement-breakpoint
CREATE TRIGGER count_spent AFTER UPDATE OF status ON metered_spends FOR EACH ROW
WHEN (NEW.kind = 'payment' AND (OLD.status = 'spent') <> (NEW.status = 'spent'))
EXECUTE FUNCTION count_spent();
--> statement-breakpoint
CREATE FUNCTION count_call_served() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM add_figures(account, NEW.created_at, 0, 0, NEW.status) FROM apis WHERE id = NEW.api_id;
  RETURN NULL;
END $$;
--> statement-breakpoint
CREATE TRIGGER count_call_served AFTER INSERT ON api_logs FOR EACH ROW
WHEN (NEW.error IS DISTINCT FROM 'payment_required') EXECUTE FUNCTION count_call_served();
--> statement-breakpoint
CREATE FUNCTION count_call_made() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF OLD.status IS NULL THEN PERFORM add_figures(NEW.account, NEW.created_at, 0, 0, NEW.status); END IF;
  RETURN NULL;
END $$;
--> statement-breakpoint
CREATE TRIGGER count_call_made AFTER INSERT OR UPDATE OF status ON metered_calls FOR EACH ROW
WHEN (NEW.status IS NOT NULL) EXECUTE FUNCTION count_call_made();
--> statement-breakpoint
-- Counts what the database already holds.
SELECT count(add_figures(who, at, earned, spent, status)) FROM (
  SELECT seller, created_at, to_usd(amount, decimals), 0::numeric, NULL::int FROM payments
  WHERE seller IS NOT NULL AND status = 'settled'
  UNION ALL
  SELECT k.account, s.created_at, 0, to_usd(s.amount, s.decimals), NULL
  FROM metered_spends s JOIN metered_keys k ON k.id = s.key_id WHERE s.kind = 'payment' AND s.status = 'spent'
  UNION ALL
  SELECT a.account, l.created_at, 0, 0, l.status
  FROM api_logs l JOIN apis a ON a.id = l.api_id WHERE l.error IS DISTINCT FROM 'payment_required'
  UNION ALL
  SELECT account, created_at, 0, 0, status FROM metered_calls WHERE status IS NOT NULL
) past(who, at, earned, spent, status);
