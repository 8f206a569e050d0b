-- Takes a hold on every line, or returns the first line that has no room and changes nothing.
CREATE FUNCTION ledger_hold(new_id text, lines jsonb) RETURNS TABLE (full_counter text, used numeric)
LANGUAGE plpgsql AS $$
BEGIN
  -- Creates missing counters and locks all of them, in one order everywhere.
  INSERT INTO ledger_counters (id, held, spent)
  SELECT l.counter, 0, 0 FROM jsonb_to_recordset(lines) l(counter text) ORDER BY l.counter
  ON CONFLICT (id) DO UPDATE SET id = excluded.id WHERE false;

  RETURN QUERY
  SELECT c.id, u.total
  FROM jsonb_to_recordset(lines) l("position" int, counter text, amount numeric, cap numeric, balance numeric, block bigint)
  CROSS JOIN LATERAL (SELECT * FROM ledger_counters WHERE id = l.counter LIMIT 1) c
  CROSS JOIN LATERAL (
    SELECT c.held + CASE WHEN l.balance IS NULL THEN c.spent ELSE (
      SELECT coalesce(sum(e.spent), 0) FROM ledger_entries e WHERE e.counter = l.counter AND e.block > l.block
    ) END AS total
  ) u
  WHERE u.total + l.amount > coalesce(l.cap, l.balance)
  ORDER BY l."position" LIMIT 1;
  IF FOUND THEN RETURN; END IF;

  INSERT INTO ledger_holds (id, state) VALUES (new_id, 'open');
  WITH added AS (
    INSERT INTO ledger_entries (hold_id, counter, kind, held, spent, cap)
    SELECT new_id, l.counter, 'hold', l.amount, 0, l.cap
    FROM jsonb_to_recordset(lines) l(counter text, amount numeric, cap numeric)
    RETURNING counter, held
  )
  INSERT INTO ledger_counters AS c (id, held, spent) SELECT counter, held, 0 FROM added
  ON CONFLICT (id) DO UPDATE SET held = c.held + excluded.held;
END $$;
--> statement-breakpoint
-- Moves holds to a new state by appending the difference between the two states to each of their counters.
CREATE FUNCTION ledger_move(moves jsonb) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
  ids text[] := ARRAY(SELECT m.id FROM jsonb_to_recordset(moves) m(id text));
BEGIN
  PERFORM FROM ledger_counters
  WHERE id = ANY (ARRAY(SELECT counter FROM ledger_entries WHERE hold_id = ANY (ids)))
  ORDER BY id FOR UPDATE;

  WITH changes AS (
    SELECT h.id, h.state AS was, m.state, m.block, coalesce(m.block, h.block) AS entry_block
    FROM jsonb_to_recordset(moves) m(id text, state text, block bigint)
    JOIN ledger_holds h ON h.id = m.id AND h.state <> m.state
    WHERE h.id = ANY (ids)
  ), moved AS (
    UPDATE ledger_holds h SET state = c.state, block = c.block FROM changes c WHERE h.id = c.id AND h.id = ANY (ids)
  ), added AS (
    INSERT INTO ledger_entries (hold_id, counter, kind, held, spent, block)
    SELECT c.id, e.counter, c.state,
      e.held * ((c.state = 'open')::int - (c.was = 'open')::int),
      e.held * ((c.state = 'captured')::int - (c.was = 'captured')::int),
      c.entry_block
    FROM changes c JOIN ledger_entries e ON e.hold_id = c.id AND e.kind = 'hold'
    WHERE e.hold_id = ANY (ids)
    RETURNING counter, held, spent
  )
  INSERT INTO ledger_counters AS c (id, held, spent) SELECT counter, sum(held), sum(spent) FROM added GROUP BY counter
  ON CONFLICT (id) DO UPDATE SET held = c.held + excluded.held, spent = c.spent + excluded.spent;
END $$;
--> statement-breakpoint
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION '% is append-only', TG_TABLE_NAME;
END $$;
--> statement-breakpoint
CREATE TRIGGER ledger_entries_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON ledger_entries
FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
