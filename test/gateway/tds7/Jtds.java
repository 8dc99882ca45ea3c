import java.math.BigDecimal;
import java.sql.*;
import java.util.*;

/** Drives the gateway over TDS 7.1, as a JDBC program would, and prints a line for each thing that it learns. */
public class Jtds {
  public static void main(String[] args) throws Exception {
    Class.forName("net.sourceforge.jtds.jdbc.Driver");
    try (Connection connection = DriverManager.getConnection(args[0], args[1], args[2])) {
      Statement statement = connection.createStatement();
      say("server", connection.getMetaData().getDatabaseProductName(), connection.getMetaData().getDatabaseMajorVersion());
      statement.execute("create table crate (id int identity primary key, label nvarchar(40), price decimal(9, 2),"
          + " sent datetime2(2), note varchar(max))");
      prepared(connection);
      cursors(connection);

      ResultSet columns = connection.getMetaData().getColumns(null, null, "crate", "%e%");
      while (columns.next()) say("column", columns.getString("COLUMN_NAME"), columns.getString("TYPE_NAME"), columns.getInt("COLUMN_SIZE"));
      statement.setQueryTimeout(1);
      try {
        statement.execute("waitfor delay '00:10:00'");
      } catch (SQLException error) {
        say("error", error.getSQLState());
      }
    }
    // This encrypts, makes a #procedure of each prepared statement, and asks for a cursor for every query.
    try (Connection connection = DriverManager.getConnection(args[0] + ";prepareSQL=1;ssl=require;useCursors=true", args[1], args[2])) {
      PreparedStatement count = connection.prepareStatement("select count(*) from crate where id > ?");
      count.setInt(1, 0);
      say("counted", rows(count.executeQuery()));
      Statement statement = connection.createStatement();
      statement.setFetchSize(2);
      say("fetched", rows(statement.executeQuery("select id from crate order by id")));
    }
  }

  static void prepared(Connection connection) throws Exception {
    PreparedStatement insert = connection.prepareStatement(
        "insert crate (label, price, sent, note) values (?, ?, ?, ?)", Statement.RETURN_GENERATED_KEYS);
    insert.setString(1, "é日'");
    insert.setBigDecimal(2, new BigDecimal("-12.34"));
    insert.setTimestamp(3, Timestamp.valueOf("2024-02-29 13:05:09.12"));
    insert.setString(4, "n".repeat(40_000));
    say("inserted", insert.executeUpdate(), rows(insert.getGeneratedKeys()));
    ResultSet row = connection.prepareStatement("select * from crate").executeQuery();
    row.next();
    say("row", row.getString("label"), row.getBigDecimal("price"), row.getString("sent"), row.getString("note").length());

    // A batch is several calls in one request.
    PreparedStatement more = connection.prepareStatement("insert crate (label) select ? where ? > 0");
    for (int n = 0; n <= 4; n++) {
      more.setString(1, "c" + (n + 1));
      more.setInt(2, n);
      more.addBatch();
    }
    say("batch", Arrays.toString(more.executeBatch()));

    connection.setAutoCommit(false);
    int deleted = connection.createStatement().executeUpdate("delete crate");
    connection.rollback();
    connection.setAutoCommit(true);
    say("rolled back", deleted);

    connection.createStatement().execute("create procedure weigh @id int, @label varchar(20) output as set @label = 'heavy' return @id + 1");
    CallableStatement call = connection.prepareCall("{? = call weigh(?, ?)}");
    call.registerOutParameter(1, Types.INTEGER);
    call.setInt(2, 1);
    call.registerOutParameter(3, Types.VARCHAR);
    call.execute();
    say("call", call.getInt(1), call.getString(3));
  }

  static void cursors(Connection connection) throws Exception {
    PreparedStatement scrolling = connection.prepareStatement(
        "select id from crate where id > ? order by id", ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_READ_ONLY);
    scrolling.setFetchSize(2);
    scrolling.setInt(1, 0);
    ResultSet ids = scrolling.executeQuery();
    say("scrolled", ids.last(), ids.getRow(), ids.previous(), ids.getInt(1), ids.absolute(2), ids.getInt(1), rows(ids), ids.isAfterLast());

    Statement updating = connection.createStatement(ResultSet.TYPE_SCROLL_SENSITIVE, ResultSet.CONCUR_UPDATABLE);
    ResultSet crates = updating.executeQuery("select id, label as name from crate where id > 1 order by id");
    crates.absolute(2);
    crates.updateString("name", "changed");
    crates.updateRow();
    say("updated", crates.getString("name"), updating.getWarnings());
    crates.next();
    crates.deleteRow();
    crates.moveToInsertRow();
    crates.updateString("name", "added");
    crates.insertRow();
    crates.close();
    say("left", rows(connection.createStatement().executeQuery("select label from crate where id > 1 order by id")));
  }

  static List<String> rows(ResultSet rows) throws SQLException {
    List<String> values = new ArrayList<>();
    while (rows.next()) values.add(rows.getString(1));
    return values;
  }

  static void say(Object... values) {
    System.out.println(String.join(" ", Arrays.stream(values).map(String::valueOf).toList()));
  }
}
